"""Delta RMC75 and RMC150 motion controllers, over Modbus."""
