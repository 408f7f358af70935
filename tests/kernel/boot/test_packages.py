"""The Debian packages on a booted system. Each class is one machine's story, told in order."""

import pytest

from kernel.boot.phone import ORIENTATION, RILD_SOCKET

pytestmark = pytest.mark.plain

POLICY = "/usr/share/polkit-1/actions/net.hadess.SensorProxy.policy"
OUR_NAMES = "$(ls /job/new | cut -d_ -f1)"
NAME = "net.hadess.SensorProxy"
CLAIM = f"dbus-send --system --print-reply --dest={NAME} /net/hadess/SensorProxy {NAME}.ClaimLight"


class TestFirstInstall:
    def test_iio_sensor_proxy_has_the_job_at_first(self, phone):
        phone.assert_monitor_is_served_by("iio-sensor-proxy")

    def test_all_at_once_with_delayed_triggers(self, phone):
        # A desktop holds its claim all the while, so the peer is stopped with its buffer running.
        with phone.monitor("desktop") as log:
            phone.wait_for(f"cat {log}", ORIENTATION)
            phone.run("dpkg --no-triggers --unpack /job/new/*.deb /job/peers/ofono_*.deb")
            # In a long run, udev and the bus read the new rules well before any postinst has run.
            phone.run("udevadm control --reload; udevadm trigger --settle -s iio")
            phone.run("systemctl reload dbus")
            phone.run(f"dpkg --no-triggers --configure ofono {OUR_NAMES}")
            phone.wait_for(f"sed -n '/vanished/,$p' {log}", ORIENTATION)
        assert phone.run("dpkg-query -Wf '${db:Status-Status}' dbus") == "triggers-pending"
        phone.assert_handset_has_the_sensors()
        phone.assert_no_rule_was_dropped()
        phone.run("dpkg --triggers-only -a")
        assert phone.run("dpkg --audit; systemctl --failed --no-legend") == ""

    def test_polkit_answers_the_confined_service(self, phone):
        phone.run(CLAIM)
        status, message = phone.attempt(f"runuser -u nobody -- {CLAIM}")
        assert status and "polkit denies" in message

    def test_rild_starts_without_a_group_1001_and_ofono_gets_in(self, phone):
        assert phone.attempt("getent group 1001 || getent passwd 1001") == (2, "")
        assert phone.unit("handset-rild")["ActiveState"] == "inactive"
        phone.plug_modem()
        phone.start_telephony()
        phone.assert_ofono_has_the_modem()
        phone.assert_confined("handset-rild", "handset-radio")
        assert phone.run(f"stat -c '%u %g %a' {RILD_SOCKET}") == "0 1001 660"

    def test_an_account_with_uid_1001_is_refused_and_ofono_is_not(self, phone):
        phone.run("useradd --uid 1001 --user-group second")
        assert not phone.rild_greets("second")
        phone.wait_for("journalctl -b -u handset-rild", "user 1001 is an ordinary account")
        phone.assert_ofono_has_the_modem()

    def test_all_comes_back_after_a_reboot(self, phone):
        phone.reboot()
        phone.assert_handset_has_the_sensors()
        phone.assert_ofono_has_the_modem()
        phone.assert_confined("handset-rild", "handset-radio")

    def test_removal_gives_the_job_back(self, phone):
        phone.run("systemctl disable --now modem")
        phone.apt(f"remove {OUR_NAMES}")
        phone.assert_monitor_is_served_by("iio-sensor-proxy")
        assert phone.run("systemctl list-units --no-legend --state=active 'handset*'") == ""
        assert phone.programs() == []
        assert phone.run("dpkg-divert --list handset-sensors") == ""

    def test_installing_again_takes_it_again(self, phone):
        phone.apt("install /job/new/handset{,-sensors}_*.deb")
        phone.assert_handset_has_the_sensors()


class TestTogetherWithThePeer:
    def test_both_in_one_run_of_apt(self, phone):
        phone.run("dpkg --purge iio-sensor-proxy")
        phone.apt("install /job/new/handset{,-sensors,-sscrpcd}_*.deb /job/later/*.deb")
        phone.assert_handset_has_the_sensors()
        phone.assert_no_rule_was_dropped()
        assert "unix-user:handset" in phone.run(f"cat {POLICY}")

    def test_purging_leaves_the_peer_whole_and_running(self, phone):
        phone.apt("purge handset handset-sensors handset-sscrpcd")
        phone.assert_monitor_is_served_by("iio-sensor-proxy")
        assert "<vendor>Peer" in phone.run(f"cat {POLICY}")
        assert phone.run("find /etc /usr -name '*handset*' -o -name '*.iio-sensor-proxy'") == ""


class TestUpgrade:
    needs_release = True
    KEPT = "sha256sum /etc/handset/rild.conf /etc/handset/sensors.conf /var/lib/handset/kept"

    def test_the_release_runs_with_the_faults_that_the_upgrade_must_cure(self, phone):
        phone.run("useradd --uid 1001 --user-group second")
        phone.apt("install /job/released/*.deb /job/peers/ofono_*.deb")
        assert phone.attempt("command -v monitor-sensor")[0] == 1
        phone.plug_modem()
        phone.start_telephony()
        assert phone.rild_greets("second")
        phone.assert_ofono_has_the_modem()

    def test_the_upgrade_needs_no_further_step(self, phone):
        phone.run("echo '# mine' | tee -a /etc/handset/{rild,sensors}.conf /var/lib/handset/kept")
        before = phone.run(self.KEPT)
        # iio-sensor-proxy is not named: apt must bring it back by itself.
        phone.write("/etc/apt/sources.list", "deb [trusted=yes] file:/job/later ./\n")
        phone.apt("update")
        phone.apt("install $(ls /job/released | sed -E 's,_.*,_*.deb,; s,^,/job/new/,')")
        assert phone.run(self.KEPT) == before
        assert {"/usr/bin/handset-rild", "/usr/bin/handset-sensord"} == set(phone.programs())
        phone.assert_handset_has_the_sensors()
        phone.assert_ofono_has_the_modem()
        phone.assert_confined("handset-rild", "handset-radio")

    def test_the_account_with_uid_1001_now_needs_the_group(self, phone):
        assert not phone.rild_greets("second")
        phone.run("usermod --append --groups handset-radio second")
        assert phone.rild_greets("second")
