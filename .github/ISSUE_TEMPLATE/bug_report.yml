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
        Turn the display on, and select its name on the NEC displays dashboard. Select "Check
        display", and start it with "Only read". Then make the problem happen, select "Download
        report", and drop the file here. "Download diagnostics" on the display's device page gives
        the same file. It holds no PIN, serial number or address.
        If the display cannot be added, attach the integration's debug log instead.
    validations:
      required: true
