"""Usage: with_escpos.py PORT DISPLAY_TEXT [RECEIPT_TEXT]"""

import sys

from escpos.printer import Serial

port, shown, *receipt = sys.argv[1:]
till = Serial(port)
till.linedisplay(shown)
for text in receipt:
    till.text(text)
till.close()
