name: Report from a real display
description: Nothing need be wrong. Five minutes with your display settle what the manuals leave open.
body:
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics file
      description: >-
        Turn the display on, select its name on the NEC displays dashboard, and select "Check
        display". If you can stand by the display, read the warning under "Also try the modes and
        standby" and choose that. When the check is over, select "Download report" and drop the file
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
