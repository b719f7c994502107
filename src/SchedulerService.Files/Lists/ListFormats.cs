using SchedulerService.Files.Fields;
using SchedulerService.Files.Tables;

namespace SchedulerService.Files.Lists;

/// <summary>The list of one exporter.</summary>
/// <param name="Name">The exporter.</param>
/// <param name="Signs">It has one of these columns, which others do not.</param>
/// <param name="Id">What its devices are addressed by.</param>
/// <param name="Label">What people call them.</param>
internal sealed record ListFormat(string Name, Column Signs, Column Id, Column Label)
{
    /// <summary>The <see cref="ListFormats.Type"/> of a row that is no device.</summary>
    public string? NoDevice { get; init; }
}

/// <summary>All that is known of how lists of devices are written.</summary>
internal static class ListFormats
{
    public static readonly Column Id = new(
        "id", "device", "deviceid", "deveui", "deviceeui", "eui", "mac", "devaddr", "devicename", "name");

    /// <summary>These serve only where there is none of the above, and the answer says so.</summary>
    public static readonly Column OtherId = new(
        "devid", "ids.deviceid", "enddeviceids.deviceid", "*.deveui", "*.deviceid", "ieeeaddress", "ieeeaddr", "macaddress", "slaveid",
        "unitid", "modbusid", "modbusaddress", "slaveaddress", "unitaddress", "slave", "nodeid", "sensorid", "meterid", "friendlyname",
        "serialnumber", "serial", "hostname", "host", "address", "unit");

    /// <summary>What logs tend to go by. It stands in for an id that is left empty.</summary>
    public static readonly Column Address = Column.Nested("deveui", "deviceeui", "eui", "ieeeaddress", "ieeeaddr", "mac", "macaddress");

    /// <summary>On different ones, the same id can be different devices.</summary>
    public static readonly Column Bus = new("bus", "busname", "port", "serialport", "line", "gateway", "host");

    public static readonly Column Alpha = new("alpha", "α");
    public static readonly Column Beta = new("beta", "β");
    public static readonly Column Weight = new("weight");
    public static readonly Column Paused = new("paused");
    public static readonly Column Enabled = new("enabled", "isenabled");
    public static readonly Column Disabled = new("disabled", "isdisabled", "device.isdisabled");
    public static readonly Column MinInterval = new("mininterval");
    public static readonly Column MaxInterval = new("maxinterval");
    public static readonly Column Label = new("label");
    public static readonly Column Type = new("type");

    /// <summary>They mark the header, and a slip of one is refused. See <see cref="FieldNames"/> for why that of another is not.</summary>
    public static readonly Column[] Guarded = [Id, Alpha, Beta, Weight, Paused];
    public static readonly Column[] Added = [MinInterval, MaxInterval, Label];

    public static readonly ListFormat[] All =
    [
        new("The Things Stack", Signs: new("ids.deviceid"), Id: new("ids.deviceid"), Label: new("name")),
        new("ChirpStack", Signs: new("deviceprofileid", "deviceprofilename"), Id: new("deveui"), Label: new("name")),
        new("ThingsBoard", Signs: new("id.entitytype"), Id: new("name"), Label: new("label")),
        new("Zigbee2MQTT", Signs: new("ieeeaddress", "ieeeaddr"), Id: new("ieeeaddress", "ieeeaddr"), Label: new("friendlyname"))
        {
            NoDevice = "Coordinator",
        },
    ];

    public static readonly TableShape Shape = new(
        Guarded, [OtherId, Address, Bus, Enabled, Disabled, Type, .. Added, .. All.Select(format => format.Signs)])
    {
        Keys = [new Column([.. Id.Headers, .. OtherId.Headers])],
    };
}
