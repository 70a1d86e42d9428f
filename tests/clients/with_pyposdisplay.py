"""Usage: with_pyposdisplay.py PORT DRIVER LINE..."""

import sys

from pyposdisplay import Driver

port, driver, *lines = sys.argv[1:]
Driver({"customer_display_device_name": port}, use_driver_name=driver).send_text(lines)
