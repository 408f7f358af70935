"""`sms receive` while another program uses the same storage, as QRTR allows."""

import json
import socket

PDU = "00040481214300006210510100000001{:02X}"
REPLIES = {
    "AT+CMEE?": "+CMEE: 1",
    "AT+CSCS?": '+CSCS: "IRA"',
    "AT+CRC?": "+CRC: 1",
    "AT+CFUN?": "+CFUN: 1",
    "AT+CPIN?": "+CPIN: READY",
    "AT+CPMS=?": '+CPMS: ("SM"),("SM"),("SM")',
    'AT+CPMS="SM";+CMGL=4': f"+CMGL: 3,0,,16\r\n{PDU.format(ord('A'))}",
}


def test_a_newer_message_in_the_same_slot_is_not_deleted(spawn, tmp):
    commands, letter = [], "A"
    with socket.socket(socket.AF_UNIX) as listener:
        listener.settimeout(30)
        listener.bind(str(tmp / "modem"))
        listener.listen()
        with open(tmp / "inbox", "w") as inbox:
            program = spawn("handset", "--json", "modem", "--device", f"unix:{tmp}/modem",
                            "sms", "receive", stdout=inbox)
        with listener.accept()[0] as port:
            port.settimeout(30)
            pending = b""
            while received := port.recv(4096):
                *lines, pending = (pending + received).split(b"\r")
                for command in (line.decode() for line in lines if line.startswith(b"AT")):
                    commands.append(command)
                    reply = REPLIES.get(command, "")
                    if command.endswith("+CMGR=3"):
                        reply, letter = f"+CMGR: 0,,16\r\n{PDU.format(ord(letter))}", "B"
                    port.sendall(f"\r\n{reply}\r\nOK\r\n".encode())
    assert program.popen.wait(30) == 0
    assert json.loads((tmp / "inbox").read_text())["text"] == "A"
    assert [command for command in commands if "+CMGD" in command] == []
