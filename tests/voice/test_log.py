"""What voice writes to the log."""

import logging


async def test_a_renewed_trigger_is_only_a_debug_message(assist, lobby, caplog):
    caplog.set_level(logging.DEBUG, "custom_components.nec_display")
    await assist.change_device(lobby, name_by_user="Foyer")
    assert {r.levelname for r in caplog.records if "Initialized trigger" in r.message} == {"DEBUG"}
