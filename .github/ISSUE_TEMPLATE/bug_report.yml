name: Bug report
description: Something does not work, or a real display answers differently from the docs.
body:
  - type: textarea
    id: problem
    attributes:
      label: What happened, and what did you expect?
    validations:
      required: true
  - type: input
    id: display
    attributes:
      label: Display model and connection
      placeholder: M551, LAN, second in a daisy chain
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics file
      description: >-
        With the display on, run the action "NEC Display: Check display" (nec_display.check_display),
        which only reads. Then make the problem happen, choose "Download diagnostics" on the
        display's device page, and drop the file here. It holds no PIN, serial number or address.
        If the display cannot be added, attach the integration's debug log instead.
    validations:
      required: true
