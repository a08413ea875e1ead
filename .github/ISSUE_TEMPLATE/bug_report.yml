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
        Make the problem happen, choose "Download diagnostics" on the display's device page,
        and drop the file here. It holds the serial number, but no PIN and no address.
        If the display cannot be added, attach the integration's debug log instead.
    validations:
      required: true
