blueprint:
  name: Alert when somebody unlocks an NEC display in its own menu
  description: >-
    Notifies you when someone unlocks a display from its own menu. It works for displays that
    report their security mode, or have the option "Read the mode with a wrong PIN".
  domain: automation
  homeassistant:
    min_version: 2026.5.0
  input:
    security_events:
      name: Displays
      description: The "Security event" entity of a group, or of each display.
      selector:
        entity:
          multiple: true
          filter:
            integration: nec_display
            domain: event
    notify_actions:
      name: Further notification
      description: >-
        Runs after the notification in Home Assistant, with the variables `title` and `message`.
      default: []
      selector:
        action:

mode: queued
max: 200

triggers:
  - trigger: state
    entity_id: !input security_events
    # After a reload the entity shows its last event again, which is not news.
    not_from: unavailable
    not_to: unavailable

conditions:
  - condition: template
    value_template: >-
      {{ trigger.from_state is not none and trigger.to_state is not none
         and trigger.to_state.attributes.get('event_type') == 'unlocked_at_display' }}

actions:
  - variables:
      title: Unlocked at the display
      message: >-
        {{ (trigger.to_state.attributes.get('display') or device_name(trigger.entity_id))
        | regex_replace('([^\\w ]|_)', '\\\\\\1') }}
        was unlocked at the display.
  - action: persistent_notification.create
    data:
      notification_id: "nec_display_{{ trigger.to_state.attributes.get('lock', trigger.entity_id) }}"
      title: "{{ title }}"
      message: "{{ message }}"
  - sequence: !input notify_actions
