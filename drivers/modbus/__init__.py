"""Controllers that speak Modbus."""

import logging

# pymodbus logs every failed attempt. What matters of that reaches the user as a LinkError.
logging.getLogger("pymodbus").addHandler(logging.NullHandler())
