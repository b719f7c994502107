using SchedulerService.Files.Tables;

namespace SchedulerService.Files.Recordings;

/// <summary>The log of one network server.</summary>
/// <param name="Name">The server.</param>
/// <param name="Signs">It has one of these columns, which others do not.</param>
/// <param name="Counter">The counter of its uplinks.</param>
internal sealed record LogFormat(string Name, Column Signs, Column Counter)
{
    /// <summary>Protocol Buffers leave out a zero. A row that has each of these and no counter is uplink number 0.</summary>
    public Column[] ZeroNeeds { get; init; } = [];

    /// <summary>A row with one of these is another event, whatever its counter, unless it has one of <see cref="Uplink"/>.</summary>
    public Column OtherEvent { get; init; } = Column.None;

    public Column Uplink { get; init; } = Column.None;

    public IEnumerable<Column> Columns => [Signs, Counter, OtherEvent, Uplink, .. ZeroNeeds];
}

/// <summary>All that is known of how traces and logs are written.</summary>
internal static class LogFormats
{
    public static readonly Column Slot = Column.Nested("slot", "timeslot", "slotnumber");
    public static readonly Column OtherSlot = new("cycle", "round", "tick", "pollcycle");

    /// <summary>A gateway's own <c>timestamp</c> is often a counter of microseconds that wraps, so any other time is preferred.</summary>
    public static readonly Column Time = Column.Nested(
        "datetime", "receivedat", "publishedat", "date", "time", "timestamp", "polledat", "createdat", "loggedat", "timeutc",
        "timestamputc", "timestampms", "unixtime", "epoch", "ts", "tst");

    /// <summary>In a log, a plain <c>id</c> is likelier the row's or the gateway's than the device's, and so comes last.</summary>
    public static readonly Column Device = Column.Nested(
        "deveui", "enddeviceids.deveui", "deviceinfo.deveui", "deviceeui", "hardwareserial", "device", "deviceid",
        "enddeviceids.deviceid", "devid", "devaddr", "devicename", "eui", "mac", "node", "mote", "id");

    /// <summary>These serve where there is none of the above. Each could also name a device of a wide trace.</summary>
    public static readonly Column OtherDevice = Column.Nested(
        "ieeeaddress", "ieeeaddr", "macaddress", "slaveid", "unitid", "modbusid", "slaveaddress", "nodeid", "sensorid", "meterid",
        "slave", "meter", "sensor", "friendlyname", "serialnumber", "serial", "hostname", "host", "target", "address", "addr", "ip",
        "unit", "name", "topic");

    /// <summary>What a device goes by in a row without its EUI.</summary>
    public static readonly Column DeviceName = Column.Nested("deviceid", "enddeviceids.deviceid", "devid", "devicename", "devaddr");

    /// <summary>On different ones, the same unit is a different device. Radio gateways are not among them: they hear the same.</summary>
    public static readonly Column Bus = new("bus", "busname", "port", "serialport", "line");

    /// <summary>Here 1 is a success.</summary>
    public static readonly Column Delivered = Column.Nested(
        "delivered", "success", "outcome", "received", "ok", "succeeded", "successful", "answered", "responded", "reachable", "online");

    /// <summary>Here a number can mean either: 0 is a success as a return code, and a failure as a flag.</summary>
    public static readonly Column Status = Column.Nested("status", "result", "pollstatus", "pollresult", "statuscode", "resultcode", "rc");

    /// <summary>Here 0 or nothing is a success.</summary>
    public static readonly Column Error = Column.Nested(
        "error", "err", "errorcode", "errormessage", "exception", "failed", "failure", "timeout", "timedout", "lost");

    public static readonly string[] SuccessWords =
    [
        "ok", "okay", "success", "successful", "succeeded", "good", "delivered", "answered", "responded", "received", "up", "online",
        "alive", "reachable", "pass", "passed", "ack", "noerror",
    ];

    public static readonly string[] FailureWords =
    [
        "lost", "loss", "down", "offline", "dead", "unreachable", "bad", "nack", "noack", "nok", "notok", "ko", "missed", "err", "crc",
    ];

    /// <summary>A value with one of these in it is a failure.</summary>
    public static readonly string[] FailureStems = ["timeout", "timedout", "error", "fail", "noresponse", "noreply", "noanswer", "refused"];

    /// <summary>What else a column of errors holds when there was none.</summary>
    public static readonly string[] NoError = ["", "none", "null", "nil", "nan", "na"];

    /// <summary>These have 16 or 32 bits, and never 8.</summary>
    public static readonly Column LoRaWanCounter = Column.Nested("fcnt", "fcntup", "uplinkmessage.fcnt", "framecounter");

    public static readonly Column Counter = Column.Nested(
        [.. LoRaWanCounter.Headers, "sequence", "seq", "sequencenumber", "seqno", "counter", "seqnum", "seqnumber"]);

    /// <summary>Each changes when a device joins again.</summary>
    public static readonly Column[] Session = [Column.Nested("devaddr", "enddeviceids.devaddr"), Column.Nested("sessionkeyid")];

    /// <summary>These say what kind of message a row is. Of a topic, the last level does.</summary>
    public static readonly Column Kind = new(
        "direction", "dir", "mtype", "mhdr.mtype", "messagetype", "type", "event", "eventtype", "topic");

    public static readonly string[] NoUplinkWords = ["dl", "tx", "ack", "nack", "txack", "join", "joinrequest", "joinaccept"];

    private static readonly Column TtsUplink = new("uplinkmessage.*", "uplinkmessage.rxmetadata.*", "uplinkmessage.settings.*");

    public static readonly LogFormat[] All =
    [
        new("The Things Stack", Signs: TtsUplink, Counter: new("uplinkmessage.fcnt")) { ZeroNeeds = [TtsUplink] },
        new("ChirpStack", Signs: new("rxinfo.*", "applicationid", "deviceinfo.applicationid"), Counter: Column.Nested("fcnt"))
        {
            ZeroNeeds = [new("rxinfo.*"), Column.Nested("fport", "data")],
            OtherEvent = Column.Nested("gatewayid", "acknowledged", "error", "queueitemid", "downlinkid"),
            Uplink = Column.Nested("rxinfo.*", "fport", "data", "dr", "rssi"),
        },
        new("The Things Network V2", Signs: Column.Nested("hardwareserial"), Counter: Column.Nested("counter")),
    ];

    public static readonly TableShape Shape = new(
        [Slot, Device, Delivered, Counter, Time],
        [OtherSlot, OtherDevice, Bus, Status, Error, Kind, .. Session, .. All.SelectMany(format => format.Columns)])
    {
        Keys = [Column.Nested([.. Device.Headers[..^1], .. OtherDevice.Headers]), Counter, Delivered],
        Shared = [Slot, OtherSlot, Time, Column.Nested(Device.Headers[..^1])],
        MayBeCut = true,
    };
}
