using System.Runtime.CompilerServices;
using SchedulerService.Core.Links;
using SchedulerService.Core.Tables;

namespace SchedulerService.Core.Learning;

/// <summary>
/// The Whittle indices of all <see cref="CandidateLinks"/>, laid out so that the values of one state lie side by side
/// and their mean under a posterior is a dot product. One such table serves every device of every cell.
/// </summary>
internal sealed class MixtureTable
{
    private const int Width = CandidateLinks.Count;

    /// <summary>From this many slots after a failure, the index of a link that alternates has nearly stopped swinging.</summary>
    private const int Settled = 3;

    private static readonly Knots Ages = new(denseBits: 5, doublingBits: 2, lastBits: 32);

    /// <summary>Slots since a failure. Each is a column, the last for a forgotten poll.</summary>
    private static readonly Knots Pauses = new(denseBits: 4, doublingBits: 3, lastBits: 8);

    private static readonly int ForgottenColumn = Pauses.Count - 1;
    private static readonly int SuccessColumn = Pauses.Count;
    private static readonly int Columns = Pauses.Count + 1;

    /// <summary>Index ÷ age, by column, row and candidate.</summary>
    private readonly float[] _values = new float[Columns * Ages.Count * Width];

    /// <summary>Likewise, the highest value from <see cref="Settled"/> up to each pause; in the success column, of all states.</summary>
    private readonly float[] _ceilings = new float[Columns * Ages.Count * Width];

    public static long Bytes => 2L * Columns * Ages.Count * Width * sizeof(float);

    public static MixtureTable Build(CancellationToken cancellation)
    {
        var mixture = new MixtureTable();
        for (var candidate = 0; candidate < Width; candidate++)
        {
            mixture.Fill(candidate, WhittleTableBuilder.Build(CandidateLinks.All[candidate], TableResolution.Rough, cancellation));
        }

        return mixture;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(Posterior posterior, DeviceState state) => Mean(posterior, _values, Column(state), state.Age);

    /// <summary>At least the highest index that a device in this state has over the next <paramref name="wait"/> slots without a poll.</summary>
    public double Ceiling(Posterior posterior, DeviceState state, long wait) =>
        Column(state) == ForgottenColumn ? At(posterior, state.Later(wait))
        : state is { Delivered: false, SlotsSincePoll: >= Settled } ? Mean(posterior, _ceilings, Column(state.Later(wait)), state.Age + wait)
        : Mean(posterior, _ceilings, SuccessColumn, state.Age + wait);

    private static int Column(DeviceState state) =>
        state.SlotsSincePoll >= CandidateLinks.Forgotten ? ForgottenColumn : state.Delivered ? SuccessColumn : Pauses.Locate(state.SlotsSincePoll).Knot;

    private static int Offset(int column, int row) => ((column * Ages.Count) + row) * Width;

    private static double Mean(Posterior posterior, float[] table, int column, long age)
    {
        var (row, fraction) = Ages.Locate(age);
        var values = table.AsSpan(Offset(column, row));
        double below = Weights.Dot(posterior.Values, values);
        return age * (fraction == 0 ? below : below + (fraction * (Weights.Dot(posterior.Values, values[Width..]) - below)));
    }

    private void Fill(int candidate, WhittleTable table)
    {
        var peak = 0.0;
        for (var row = 1; row < Ages.Count; row++)
        {
            var age = Ages[row];
            var highest = 0.0;
            for (var column = 1; column <= SuccessColumn; column++)
            {
                var index = table.At(
                    column == SuccessColumn ? DeviceState.AfterSuccess(age)
                    : column == ForgottenColumn ? DeviceState.Unobserved(age)
                    : new DeviceState(age, Pauses[column], Delivered: false));
                _values[Offset(column, row) + candidate] = (float)(index / age);
                (peak, highest) = (Math.Max(peak, index), column < Settled ? 0 : Math.Max(highest, index));
                _ceilings[Offset(column, row) + candidate] = (float)((column == SuccessColumn ? peak : highest) / age);
            }
        }
    }
}
