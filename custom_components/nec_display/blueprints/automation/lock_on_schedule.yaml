blueprint:
  name: Lock NEC displays on a schedule
  description: >-
    Locks displays while a schedule helper is on, or an alarm is armed, and unlocks them
    afterwards. A display that somebody locked or turned off by day stays so. A notification lists
    any display that is not as wanted. A group with opening hours does the same with no
    automation, and also locks again after an unlock in the evening.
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
    always_unlock:
      name: Also unlock displays that were locked by hand
      description: Without this, a display that was locked before the closing stays locked.
      default: false
      selector:
        boolean:
    switch_power:
      name: Also turn the displays off at closing, and on again at opening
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

triggers:
  - trigger: state
    entity_id: !input schedule
    to: ["on", "off"]
  - trigger: state
    entity_id: !input alarm_panels
    to: [armed_away, armed_home, armed_night, armed_vacation, armed_custom_bypass, disarmed]
  - trigger: homeassistant
    event: start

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
      # After a restart or an outage, each display knows whether it has missed anything.
      was: "{{ trigger.from_state.state if trigger.from_state | default(none) else 'unknown' }}"
      just_closed: >-
        {{ trigger.platform is none or (was in ['off', 'disarmed', 'arming']
           and trigger.to_state.state not in ['off', 'disarmed']) }}
      just_opened: "{{ was is match('on$|armed_|pending|triggered|disarming') }}"
      notification_id: "nec_display_{{ this.entity_id }}"
      # The action replaces this, unless it fails because the target holds no display.
      response:
        displays: {}
  - condition: template
    value_template: "{{ lock or all_clear }}"

  - if: "{{ lock }}"
    then:
      - action: nec_display.close_up
        target: !input displays
        data:
          tag: "{{ this.entity_id }}"
          only_if_missed: "{{ not just_closed }}"
          switch_power: !input switch_power
        response_variable: response
        continue_on_error: true
    else:
      - action: nec_display.open_up
        target: !input displays
        data:
          tag: "{{ this.entity_id }}"
          only_if_missed: "{{ not just_opened }}"
          switch_power: !input switch_power
          unlock: !input unlock_afterwards
          always: !input always_unlock
        response_variable: response
        continue_on_error: true
  # Where nothing was due, the last notification still stands.
  - condition: template
    value_template: >-
      {{ not response.displays
         or response.displays.values() | rejectattr('reason', 'eq', 'no_change') | list | count > 0 }}

  - variables:
      title: "{{ 'Displays not locked yet' if lock else 'Displays still locked' }}"
      # Another automation that is on, such as one for holidays, will open these in its turn.
      held_by_automations: >-
        {% set found = namespace(locks=[]) %}
        {% for lock_id, outcome in response.displays.items() if outcome.held_by is defined
           and outcome.held_by | select('match', 'automation[.]') | select('is_state', 'on') | list
               == outcome.held_by %}
        {% set found.locks = found.locks + [lock_id] %}
        {% endfor %}
        {{ found.locks }}
      message: >-
        {% macro plain(text) %}{{ text | regex_replace('([^\\w ]|_)', '\\\\\\1') }}{% endmacro -%}
        {% for lock_id, outcome in response.displays.items()
           if lock_id not in held_by_automations
           and (outcome.reason not in [none, 'no_change'] or (lock and outcome.assumed)) -%}
        - {{ plain(device_name(lock_id) or lock_id) }}:{{ ' ' -}}
        {% if outcome.reason == 'still_closed' -%}
        skipped (still closed by {{ plain(outcome.held_by | join(', ')) }})
        {%- elif outcome.reason == 'left_on' -%}
        locked but left on, as it would leave the network. In its menu, change
        {{ outcome.setting | replace('_', ' ') | upper }}.
        {%- elif outcome.reason -%}
        {{ outcome.result }} ({{ outcome.reason | replace('_', ' ') }})
        {%- else -%}
        only assumed to be locked. Check it at the display, or let this automation turn it off.
        {%- endif %}{{ '\n' }}
        {%- endfor %}
        {%- if not response.displays %}The automation holds no display. Choose its displays again.
        {%- endif %}
      # A lock that can only be assumed is the same every night, so that is passed on only once.
      is_news: >-
        {{ not response.displays
           or response.displays.values() | selectattr('newly_assumed', 'defined') | list | count > 0
           or response.displays.values() | rejectattr('reason', 'in', [none, 'no_change'])
              | list | count > 0 }}
  - if: "{{ message != '' }}"
    then:
      - action: persistent_notification.create
        data:
          notification_id: "{{ notification_id }}"
          title: "{{ title }}"
          message: "{{ message }}"
      - if: "{{ is_news }}"
        then:
          - sequence: !input notify_actions
    else:
      - action: persistent_notification.dismiss
        data:
          notification_id: "{{ notification_id }}"
