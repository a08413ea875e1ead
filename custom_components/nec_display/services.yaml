lock: &locking
  target:
    entity:
      integration: nec_display
      domain: lock
  fields:
    code:
      selector:
        text:
          type: password
unlock: *locking
get_parameter:
  fields:
    device_id: &device
      required: true
      selector:
        device:
          integration: nec_display
    opcode: &opcode
      required: true
      example: '"0x0010"'
      selector:
        text:
set_parameter:
  fields:
    device_id: *device
    opcode: *opcode
    value:
      required: true
      example: 70
      selector:
        number:
          min: 0
          max: 65535
          mode: box
