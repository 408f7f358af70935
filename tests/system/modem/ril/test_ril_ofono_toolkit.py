"""Debian's oFono walks the card's menu, through handset-rild and libhandset-ril.so."""

import pytest

from rigs.ofono import Ofono, needs_ofono
from rigs.phone import SETUPS, Phone

pytestmark = [pytest.mark.root, needs_ofono]

AGENT = """<node><interface name="org.ofono.SimToolkitAgent">
<method name="RequestSelection"><arg type="s"/><arg type="y"/><arg type="a(sy)"/><arg type="n"/>
<arg type="y" direction="out"/></method>
<method name="DisplayText"><arg type="s"/><arg type="y"/><arg type="b"/></method>
<method name="RequestDigits"><arg type="s"/><arg type="y"/><arg type="s"/><arg type="y"/>
<arg type="y"/><arg type="b"/><arg type="s" direction="out"/></method>
<method name="Release"/><method name="Cancel"/></interface></node>"""


def walk(ofono, place):
    """What an agent is asked, which picks the second item and types 1234."""
    from gi.repository import Gio, GLib

    answers = {"RequestSelection": GLib.Variant("(y)", (1,)),
               "RequestDigits": GLib.Variant("(s)", ("1234",))}
    asked = []

    def serve(bus, sender, path, interface, method, values, invocation):
        asked.append((method, *values.unpack()))
        invocation.return_value(answers.get(method))

    def released():
        while GLib.MainContext.default().iteration(False):
            pass
        return ("Release",) in asked

    interface = Gio.DBusNodeInfo.new_for_xml(AGENT).interfaces[0]
    agent = ofono.bus.register_object("/agent", interface, serve, None, None)
    ofono.call("SimToolkit.SelectItem", GLib.Variant("y", place), GLib.Variant("o", "/agent"))
    ofono.process.wait_for(released, "the end of the dialogue")
    ofono.bus.unregister_object(agent)
    return asked[:-1]


@pytest.mark.parametrize("setup", ["generic", "calypso", "qmi"])
def test_ofono_walks_the_menu_that_came_before_it(spawn, tmp, setup):
    phone = Phone(spawn, tmp, SETUPS[setup])
    phone.start()
    phone.modem.wait("services", toolkit_responses=1)
    ofono = Ofono.ril(spawn, tmp)
    ofono.wait_property("SimToolkit", "MainMenuTitle", "Handset SIM")
    assert [name for name, _ in ofono.properties("SimToolkit")["MainMenu"]] == [
        "Balance", "Язык", "Top up", "Call us", "Register"]
    assert walk(ofono, 1) == [("RequestSelection", "Language", 0, [("English", 0), ("日本語", 0)], -1),
                              ("DisplayText", "You chose 7", 0, True)]
    assert walk(ofono, 2) == [("RequestDigits", "Voucher", 0, "", 4, 8, False),
                              ("DisplayText", "Thank you for 1234", 0, True)]
    phone.modem.wait("services", toolkit_responses=5, toolkit_waits=False)
