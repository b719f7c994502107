using SchedulerService.Gateway.Timing;

namespace SchedulerService.Gateway.Modbus;

/// <summary>The kinds of reason why a request brings no data.</summary>
internal enum Cause
{
    NoAnswer,
    Late,
    Damaged,
    WrongReply,
    NoPath,
    HungUp,
    Crowded,
    BusLost,
    Refused,
    Busy,
    Withdrawn,
}

/// <summary>What came of one request.</summary>
internal abstract record Reply
{
    public static Reply ForException(byte code) => code switch
    {
        0x0A => new Failure(Cause.NoPath, "the Modbus gateway has no path to the unit (exception 0x0A)"),
        0x0B => new Failure(Cause.NoAnswer, "the Modbus gateway got no answer from the unit (exception 0x0B)"),
        _ => new Refusal(code),
    };

    public sealed record Data(byte[] Bytes) : Reply
    {
        /// <summary>When the unit was asked. The data is no older than this.</summary>
        public Moment Asked { get; init; }
    }

    /// <summary>No reply came from the unit, or none that can be trusted.</summary>
    public sealed record Failure(Cause Cause, string Reason) : Reply
    {
        /// <summary>Whether the request has certainly not left the gateway.</summary>
        public bool IsUnsent { get; init; }

        /// <summary>Whether the gateway gave up before the full wait, so that the unit may merely be slower than expected.</summary>
        public bool GaveUpEarly { get; init; }

        /// <summary>Names the request in the reason, unless the whole bus is lost.</summary>
        public Failure About(IRequest request) => Cause == Cause.BusLost ? this : this with { Reason = $"{request}: {Reason}" };
    }

    /// <summary>The unit is there, and does not serve this request.</summary>
    public sealed record Refusal(byte Code) : Reply
    {
        /// <summary>Whether the unit objects to the address or the length, so that it might serve a part of the request.</summary>
        public bool IsAboutRange => Code is 2 or 3;

        /// <summary>Whether the unit says that it will serve the request later.</summary>
        public bool IsBusy => Code is 5 or 6;

        public Cause Cause => IsBusy ? Cause.Busy : Cause.Refused;

        public string Reason => $"exception 0x{Code:X2}" + Code switch
        {
            1 => " (illegal function: is the table right?)",
            2 => " (illegal data address: is the address right, counted from 0?)",
            3 => " (illegal data value: is the length right?)",
            4 => " (device failure)",
            5 or 6 => " (device busy)",
            _ => "",
        };

        /// <summary>The refusal as the failure of a poll, whose reason names the request.</summary>
        public Failure About(IRequest request) => new Failure(Cause, Reason).About(request);
    }
}
