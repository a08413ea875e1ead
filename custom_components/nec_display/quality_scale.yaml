# Self-assessed. Home Assistant grades only its own integrations.
# A rule that allows no exception is never `exempt`. One that leaves nothing to do is `done`.
rules:
  # Bronze
  action-setup: done
  appropriate-polling: done
  brands:
    status: done
    comment: The icons are in brand/, where a custom integration keeps them.
  common-modules: done
  config-flow-test-coverage: done
  config-flow: done
  dependency-transparency:
    status: done
    comment: The client is part of the integration. Its one requirement, serialx, is Home Assistant's own.
  docs-actions: done
  docs-conditions:
    status: done
    comment: The integration has no conditions of its own to describe.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers:
    status: done
    comment: The integration has no triggers of its own. Its event entity is documented.
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data: done
  test-before-configure: done
  test-before-setup:
    status: exempt
    comment: >-
      Set-up fails only for storage from a newer version, and does not try the display. Displays are
      often off at the wall, and an entry that waited to be set up could neither take a lock nor
      show one as pending. The entities become unavailable if the first poll fails. The
      esphome integration is exempt for the same reason.
  unique-config-entry:
    status: done
    comment: The check is in flows/. hassfest, for core, would look only in config_flow.py.

  # Silver
  action-exceptions:
    status: todo
    comment: >-
      Actions raise, unless the caller asks for a response. Then lock, unlock, close_up and open_up
      report each display's failure in it, and set_parameter gives the value that was kept. Released
      automations rely on that, and one error would hide the other displays' results.
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable:
    status: done
    comment: >-
      The event entity stays available, as codes are refused and requests lapse during an outage
      too. So do a group's entities, which report on the displays that are out of reach.
  integration-owner:
    status: todo
    comment: The repository has no public address yet, so there is no account to name.
  log-when-unavailable: done
  parallel-updates:
    status: done
    comment: It is 0 on every platform, because the link's queue protects the shared wire.
  reauthentication-flow: done
  test-coverage: done

  # Gold
  devices: done
  diagnostics: done
  discovery-update-info: done
  discovery: done
  docs-data-update: done
  docs-examples:
    status: todo
    comment: >-
      Two blueprints are installed and documented, but the rule wants them on the blueprint exchange
      or in Home Assistant's documentation. That needs a public address.
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: exempt
    comment: >-
      Each entry has one device. A new display on the LAN is offered by DHCP, and one that joins a
      daisy chain is found when the owner scans again.
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default: done
  entity-translations: done
  exception-translations: done
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: done
    comment: >-
      A display that is gone looks like one that is off, so the owner removes it. An entry is one
      display or one group, and its device goes with it.

  # Platinum
  async-dependency: done
  inject-websession:
    status: exempt
    comment: The integration makes no HTTP requests.
  strict-typing: done
