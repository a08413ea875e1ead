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
    # The actions editor puts a box beside an optional field that is off, and a tick there reads as
    # "on". A required field is shown as a plain toggle. It has no default, because only then does
    # the editor fill in `false` where existing data lacks it. Automations and scripts can still
    # leave it out, but the Actions tool in YAML mode asks for it.
    only_if_missed: &off
      required: true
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
    always: *off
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
set_video_wall:
  fields:
    displays:
      required: true
      example: "[lock.top_left, lock.top_right, lock.bottom_left, lock.bottom_right]"
      selector:
        entity:
          multiple: true
          reorder: true
          filter:
            integration: nec_display
            domain: lock
    columns: &side
      example: 2
      selector:
        number:
          min: 1
          max: 10
          mode: box
    rows: *side
    # Optional, because leaving it out keeps each display's setting.
    bezel_compensation:
      selector:
        boolean:
    undo: *off
get_schedules:
  target: &locks_or_players
    entity:
      integration: nec_display
      domain: [lock, media_player]
  fields: {}
set_schedule:
  target: *locks_or_players
  fields:
    turn_on: &time_of_day
      selector:
        time:
    turn_off: *time_of_day
    days:
      selector:
        select:
          multiple: true
          translation_key: days
          options: [mon, tue, wed, thu, fri, sat, sun]
    date:
      selector:
        date:
    source: &timer_source
      example: HDMI 1
      selector:
        text:
    slot:
      selector:
        number:
          min: 1
          max: 30
          mode: box
    enabled:
      default: true
      selector:
        boolean:
enable_schedules: &some_slots
  target: *locks_or_players
  fields:
    slots: &slots
      example: 1, 2
      selector:
        text:
disable_schedules: *some_slots
clear_schedules: *some_slots
copy_schedule:
  target: *locks_or_players
  fields:
    schedule:
      required: true
      selector:
        entity:
          filter:
            - domain: schedule
            - integration: nec_display
              domain: lock
    invert: *off
    source: *timer_source
    keep_slots: *slots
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
