"""Servers that speak kRPC, but differ from the simulator's."""

import json
import math
import struct

import pytest

from autopilot.sim.pacing import Lockstep
from autopilot.sim.rpc import message_classes as pb
from autopilot.sim.rpc import stream_table as streams
from autopilot.sim.rpc.annotation_codecs import Codecs, encode_varint
from autopilot.sim.rpc.client_session import Session
from autopilot.sim.rpc.dispatch import Procedures
from autopilot.sim.rpc.krpc_service import KRPC
from autopilot.sim.services.remote import CallError, Message
from autopilot.sim.services.remote_control import Control, ControlState
from support.cli import run_cli
from support.flying import ZERO, flying, game_of, nose_error_deg, port_flags
from support.sim import serve

COMMON_PROCEDURES = {
    *("GetServices", "AddStream", "StartStream", "get_UT", "get_ActiveVessel", "Orbit_get_Body"),
    *("CelestialBody_get_NonRotatingReferenceFrame", "Vessel_get_OrbitalReferenceFrame"),
    *("Vessel_get_Control", "Vessel_get_Orbit", "Vessel_Rotation", "Vessel_AngularVelocity"),
    *("Vessel_get_MomentOfInertia", "Vessel_get_AvailableTorque", "Control_get_SAS"),
    *("Control_set_Pitch", "Control_set_Roll", "Control_set_Yaw", "Control_set_SAS"),
}


def offer_only(procedures, monkeypatch):
    bind = Session.bind

    def bind_if_offered(session, call):
        if call.procedure not in procedures:
            raise CallError(f"No procedure {call.procedure}")
        return bind(session, call)

    monkeypatch.setattr(Session, "bind", bind_if_offered)


def test_the_common_procedures_are_enough(monkeypatch):
    offer_only(COMMON_PROCEDURES, monkeypatch)
    monkeypatch.setattr(Procedures, "names", lambda *_: [])
    with flying(game_of("capsule", "turn_sas_on"), "prograde") as rig:
        rig.reaches_prograde()
        rig.do("rails_warp", 4)
        rig.says("time warp")
        rig.do("stop_warp")
        rig.do("dock")
        rig.reaches_prograde(0.3)
        rig.do("switch_vessel")
        rig.says("another vessel")


def test_a_kind_of_torque_that_begins_to_fail_does_not_interrupt_the_flight(monkeypatch):
    with flying("capsule", "prograde") as rig:
        rig.has_steered()
        serial = rig.pilot._flight.tick.snapshot.vessel_serial
        bind = Session.bind

        def bind_all_but_rcs(session, call):
            if call.procedure in ("Vessel_get_AvailableRCSTorque", "Vessel_get_AvailableTorque"):
                raise CallError("Object reference not set to an instance of an object")
            return bind(session, call)

        monkeypatch.setattr(Session, "bind", bind_all_but_rcs)
        rig.reaches_prograde()
        assert rig.pilot._flight.tick.snapshot.vessel_serial == serial


def test_a_missing_core_procedure_is_named(monkeypatch):
    offer_only(COMMON_PROCEDURES - {"Vessel_get_AvailableTorque"}, monkeypatch)
    with flying("probe") as rig:
        rig.warns("Vessel_get_AvailableTorque")


def test_the_check_names_a_missing_core_procedure(monkeypatch):
    offer_only(COMMON_PROCEDURES - {"Vessel_get_AvailableTorque"}, monkeypatch)
    monkeypatch.setattr("autopilot.checkup.visit.BOARDING_S", 0.3)
    with serve("probe") as server:
        result = run_cli("check", *port_flags(server))
    assert result.code == 1
    assert "Vessel_get_AvailableTorque" in result.err


def test_nodes_that_the_game_could_not_list_are_asked_for_again(monkeypatch):
    def refuse(_):
        raise CallError("Maneuver node editing is not available.")

    with flying("probe", "node") as rig:
        with monkeypatch.context() as patch:
            patch.setattr(Control, "_active", property(refuse))
            rig.says("there is no manoeuvre node")
        rig.says("On target")


def test_a_target_whose_stream_pauses_in_silence_is_not_followed(monkeypatch):
    evaluate = Procedures.evaluate

    def unloaded(procedures, call):
        if call.name == "CelestialBody_Position":
            raise CallError("It is not loaded.", "ObjectNotLoadedException")
        return evaluate(procedures, call)

    with flying(game_of("probe", "target_body"), "target", release="0.8.0") as rig:
        with monkeypatch.context() as patch:
            patch.setattr(Procedures, "evaluate", unloaded)
            rig.says("there is no target")
        rig.says("On target")


def test_a_server_that_runs_only_the_first_call_of_a_request(monkeypatch):
    read_request = Session._read_request

    def first_call_only(session):
        if exchange := read_request(session):
            del exchange[0].calls[1:]
        return exchange

    monkeypatch.setattr(Session, "_read_request", first_call_only)
    with flying("capsule", "prograde") as rig:
        rig.reaches_prograde()


def test_a_server_that_runs_fast_and_waits_for_nobody():
    with flying("station", "prograde", speed=10.0) as rig:
        rig.has_steered()
        rig.do("lose_torque")
        rig.says("No torque")


def unknown_procedures_fail_the_request(monkeypatch):
    offer_only(COMMON_PROCEDURES, monkeypatch)
    send = Session._send

    def send_error_alone(session, channel, message):
        if isinstance(message, pb.Response):
            errors = [each.error for each in message.results if each.HasField("error")]
            message = pb.Response(error=errors[0], id=message.id) if errors else message
        return send(session, channel, message)

    monkeypatch.setattr(Session, "_send", send_error_alone)


def rates_are_ignored(monkeypatch):
    monkeypatch.setattr(streams.Stream, "period_s", property(lambda _: 0.0, lambda *_: None))


def unchanged_values_are_resent(monkeypatch):
    monkeypatch.setattr(streams.Stream, "value", property(lambda _: object(), lambda *_: None))


def no_updates_while_paused(monkeypatch):
    send = Session.send_update
    monkeypatch.setattr(Session, "send_update", lambda s: s._context.game.paused or send(s))


def every_object_gets_a_fresh_id(monkeypatch):
    unchanged_values_are_resent(monkeypatch)
    codec_of = Codecs._object

    def fresh_codec(codecs, kind):
        def encode(value):
            codecs._objects.append(value)
            return encode_varint(0 if value is None else len(codecs._objects) - 1)

        return codec_of(codecs, kind)._replace(encode=encode)

    monkeypatch.setattr(Codecs, "_object", fresh_codec)


def optional_values_are_malformed(monkeypatch):
    store = Procedures.store

    def store_garbage(procedures, call, value, result):
        store(procedures, call, value, result)
        if call.name in ("GetStatus", "get_WarpRate", "Vessel_get_AvailableRCSTorque"):
            result.value = struct.pack("<d", math.nan)
        elif call.name in ("Vessel_get_Situation", "Vessel_get_Parts"):
            result.value = b""

    monkeypatch.setattr(Procedures, "store", store_garbage)


@pytest.mark.parametrize(
    "vary",
    [
        unknown_procedures_fail_the_request,
        rates_are_ignored,
        unchanged_values_are_resent,
        no_updates_while_paused,
        every_object_gets_a_fresh_id,
        optional_values_are_malformed,
    ],
)
def test_it_flies_waits_out_a_pause_and_hands_back(vary, monkeypatch):
    vary(monkeypatch)
    monkeypatch.setattr("autopilot.link.link.QUIET_S", 0.1)
    game = game_of("probe", "turn_sas_on")
    game.ut += 3e9
    with flying(game, "prograde") as rig:
        rig.until(lambda game: game.inputs != ZERO)
        rig.do("pause")
        rig.says("paused")
        rig.do("resume")
        rig.reaches_prograde()
    assert (game.inputs, game.sas) == (ZERO, True)


def test_fresh_ids_hide_no_change_of_target_or_vessel(monkeypatch):
    every_object_gets_a_fresh_id(monkeypatch)
    with flying("probe", "target") as rig:
        for body in ("Mun", "Sun"):
            rig.do("target_body", body)
            rig.until(lambda game: nose_error_deg(game, game.toward_target_m()) < 1)
        rig.do("switch_vessel")
        rig.says("another vessel")


@pytest.mark.parametrize("mode", ["node", "surface-prograde", "sun"])
def test_fresh_ids_leave_a_line_of_sight_steady(mode, monkeypatch):
    every_object_gets_a_fresh_id(monkeypatch)
    with flying("probe", mode) as rig:
        rig.settle(1)


def test_a_server_that_ticks_only_when_inputs_are_written(monkeypatch):
    due_s = Lockstep.due_s

    def due_once_written(pace, sessions):
        is_waiting = any(each.has_written and len(each.written) < 3 for each in sessions)
        return math.inf if is_waiting else due_s(pace, sessions)

    monkeypatch.setattr(Lockstep, "due_s", due_once_written)
    with flying("probe", "prograde") as rig:
        rig.until(lambda game: game.inputs != ZERO)
        rig.pilot.point("target")
        rig.settle(1)


def test_a_control_state_that_is_always_none_is_not_believed_before_0_7(monkeypatch):
    """Those releases take it from CommNet, even where the player has turned that off."""
    monkeypatch.setattr(Control, "state", property(always_none))
    with flying("probe", "prograde", release="0.6.0") as rig:
        rig.settle(1)


def always_none(self) -> ControlState:
    return ControlState.NONE


def test_the_check_shows_an_odd_version(monkeypatch):
    def get_status(self) -> Message:
        return pb.Status(version="[mock]\x1b v9").SerializeToString()

    monkeypatch.setattr(KRPC, "get_status", get_status)
    with serve("probe") as server:
        assert "[mock]" in run_cli("check", *port_flags(server)).out
        found = json.loads(run_cli("check", "--json", *port_flags(server)).out)
    assert (found["ok"], found["warnings"], found["server_settings"]) == (True, [], None)
