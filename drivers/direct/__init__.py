"""Any Modbus device that passes a set point to an external command input."""
