lock: &locking
  target: &locks
    entity:
      integration: nec_display
      domain: lock
  fields:
    code:
      selector:
        text:
          type: password
unlock: *locking
close_up:
  target: *locks
  fields:
    tag: &tag
      required: true
      example: office_hours
      selector:
        text:
    only_if_missed: &off
      default: false
      selector:
        boolean:
    switch_power: *off
open_up:
  target: *locks
  fields:
    tag: *tag
    only_if_missed: *off
    switch_power: *off
    unlock:
      default: true
      selector:
        boolean:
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
check_display:
  fields:
    device_id: *device
    try_modes: *off
    try_standby: *off
    code:
      selector:
        text:
          type: password
rename_input:
  target: &players
    entity:
      integration: nec_display
      domain: media_player
  fields:
    source: &source
      required: true
      example: HDMI 1
      selector:
        text:
    name:
      required: true
      example: Laptop
      selector:
        text:
reset_input_name:
  target: *players
  fields:
    source: *source
