name: Report from a real display
description: Nothing need be wrong. Five minutes with your display settle what the manuals leave open.
body:
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics file
      description: >-
        With the display on, run the action "NEC Display: Check display" (nec_display.check_display).
        If you can stand by the display, read the warning on "Try the modes and standby" and turn
        that on. Then choose "Download diagnostics" on the display's device page, and drop the file
        here. It holds no PIN, serial number or address.
    validations:
      required: true
  - type: textarea
    id: seen
    attributes:
      label: What did you see at the display?
      description: >-
        No command can tell these. While it is locked, do its buttons and its remote ask for the
        PIN? How long does an entered PIN last? Does it ask after a power cut?
  - type: checkboxes
    id: keep
    attributes:
      label: Use as a test
      options:
        - label: The report may be kept in this repository as a test.
