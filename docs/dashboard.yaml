# Stock cards only. Paste this into a dashboard's raw configuration editor, and put in your entities.
# In a home that is not English, most of their IDs differ: see languages.md.
views:
  - title: Displays
    type: sections
    max_columns: 3
    sections:
      # A group named "All displays": see groups.md.
      - type: grid
        cards:
          - type: heading
            heading: Building
            icon: mdi:office-building
          - type: tile
            entity: lock.all_displays
            name: All displays
            features: [{ type: lock-commands }]
          - type: tile
            entity: sensor.all_displays_not_locked
            name: Not locked
          - type: markdown
            content: |-
              {% for display in state_attr('sensor.all_displays_not_locked', 'displays') or [] -%}
              - {{ display.name | regex_replace('([^\\w ]|_)', '\\\\\\1') }}: {{ display.reason | replace('_', ' ') }}
              {% endfor %}
            # With `show_empty: false`, a card that starts empty stays hidden.
            visibility:
              - { condition: numeric_state, entity: sensor.all_displays_not_locked, above: 0 }
      - type: grid
        cards:
          - type: heading
            heading: Locks
            icon: mdi:monitor-lock
          - type: tile
            entity: lock.lobby_display
            name: { type: device }
            features: [{ type: lock-commands }]
          - type: tile
            entity: lock.reception_display
            name: { type: device }
            features: [{ type: lock-commands }]
          - type: tile
            entity: lock.canteen_display
            name: { type: device }
            features: [{ type: lock-commands }]
          - type: tile
            entity: lock.corridor_display
            name: { type: device }
            features: [{ type: lock-commands }]
      - type: grid
        cards:
          - type: heading
            heading: Lobby display
            icon: mdi:television
          - type: entities
            entities:
              - { entity: media_player.lobby_display_screen, name: Screen }
              - { entity: select.lobby_display_security_mode, name: Security mode }
              - { entity: number.lobby_display_backlight, name: Backlight }
              - { entity: binary_sensor.lobby_display_problem, name: Problem }
              - { entity: sensor.lobby_display_temperature_1, name: Temperature }
