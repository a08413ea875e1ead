# Stock cards only. Paste this into a dashboard's raw configuration editor, and put in your entities.
views:
  - title: Displays
    type: sections
    max_columns: 3
    sections:
      - type: grid
        cards:
          - type: heading
            heading: Locks
            icon: mdi:monitor-lock
          - type: tile
            entity: lock.lobby_display
            features: [{ type: lock-commands }]
          - type: tile
            entity: lock.reception_display
            features: [{ type: lock-commands }]
          - type: tile
            entity: lock.canteen_display
            features: [{ type: lock-commands }]
          - type: tile
            entity: lock.corridor_display
            features: [{ type: lock-commands }]
          - type: tile
            entity: lock.lobby_display
            name: Lock all displays
            icon: mdi:lock-plus
            color: primary
            hide_state: true
            grid_options: { columns: 12 }
            tap_action: &lock_all
              action: perform-action
              perform_action: nec_display.lock
              target: { entity_id: all }
            icon_tap_action: *lock_all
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
