blueprint:
  name: Lock NEC displays on a schedule
  description: >-
    Locks displays while a schedule helper is on, or an alarm is armed, and unlocks them
    afterwards. A notification lists any display that is pending or has failed.
  domain: automation
  homeassistant:
    min_version: 2026.5.0
  input:
    displays:
      name: Displays
      selector:
        target:
          entity:
            integration: nec_display
            domain: lock
    schedule:
      name: After-hours schedule
      description: The displays are locked while this schedule is on.
      selector:
        entity:
          filter:
            domain: schedule
    alarm_panels:
      name: Alarm panels
      description: The displays are also locked while any of these is armed.
      default: []
      selector:
        entity:
          multiple: true
          filter:
            domain: alarm_control_panel
    unlock_afterwards:
      name: Unlock afterwards
      description: Turn this off for displays that ask for the PIN to unlock.
      default: true
      selector:
        boolean:
    switch_power:
      name: Also turn the displays off when locking, and on when unlocking
      default: false
      selector:
        boolean:
    notify_actions:
      name: Further notification
      description: >-
        Runs after the notification in Home Assistant, with the variables `title` and `message`.
      default: []
      selector:
        action:

mode: queued
max: 25

variables:
  schedule: !input schedule
  alarm_panels: !input alarm_panels
  unlock_afterwards: !input unlock_afterwards
  switch_power: !input switch_power

triggers:
  - trigger: state
    entity_id: !input schedule
    to: ["on", "off"]
  - trigger: state
    entity_id: !input alarm_panels
    to: [armed_away, armed_home, armed_night, armed_vacation, armed_custom_bypass, disarmed]
  - trigger: homeassistant
    event: start
    id: start

actions:
  - variables:
      armed: >-
        {{ alarm_panels | map('states') | select('match', 'armed_|pending|triggered|disarming')
           | list | count > 0 }}
      # An alarm or schedule whose state is not known is never a reason to unlock.
      all_clear: >-
        {{ is_state(schedule, 'off')
           and alarm_panels | map('states') | reject('eq', 'disarmed') | list | count == 0 }}
      lock: "{{ is_state(schedule, 'on') or armed }}"
      notification_id: "nec_display_{{ this.entity_id }}"
  - condition: template
    value_template: "{{ lock or (all_clear and unlock_afterwards) }}"

  - action: "nec_display.{{ 'lock' if lock else 'unlock' }}"
    target: !input displays
    response_variable: response
  - variables:
      # Only players of displays in the response, so that other TVs in an area are left alone.
      players: >-
        {{ response.displays | map('device_id') | select | map('device_entities') | sum(start=[])
           | select('in', integration_entities('nec_display'))
           | select('match', 'media_player\\.') | select('has_value') | list }}

  - if: "{{ switch_power and not lock and players | count > 0 }}"
    then:
      - action: media_player.turn_on
        target:
          entity_id: "{{ players }}"
        continue_on_error: true
      # Waits for the displays to start, so that only real trouble is reported.
      - action: nec_display.unlock
        target: !input displays
        response_variable: response

  - variables:
      title: "Displays not {{ 'locked' if lock else 'unlocked' }} yet"
      message: >-
        {% for lock_id, outcome in response.displays.items() if outcome.result != 'done' -%}
        - {{ (state_attr(lock_id, 'friendly_name') or lock_id)
             | regex_replace('([^\\w ]|_)', '\\\\\\1') }}:
        {{- ' ' ~ outcome.result }} ({{ outcome.reason | replace('_', ' ') }}){{ '\n' }}
        {%- endfor %}
  - if: "{{ message != '' }}"
    then:
      - action: persistent_notification.create
        data:
          notification_id: "{{ notification_id }}"
          title: "{{ title }}"
          message: "{{ message }}"
    else:
      - action: persistent_notification.dismiss
        data:
          notification_id: "{{ notification_id }}"

  # A display whose lock is not done stays on, as it might not take the lock in standby.
  - variables:
      locked_devices: >-
        {{ response.displays.items() | selectattr('1.result', 'eq', 'done') | map('first')
           | map('device_id') | list }}
      to_turn_off: >-
        {{ locked_devices | map('device_entities') | sum(start=[]) | select('in', players) | list }}
  - if: "{{ switch_power and lock and to_turn_off | count > 0 }}"
    then:
      - action: media_player.turn_off
        target:
          entity_id: "{{ to_turn_off }}"
        continue_on_error: true

  - if: "{{ message != '' }}"
    then: !input notify_actions
