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

    private static readonly Knots Ages = new(denseBits: 5, doublingBits: 2, lastBits: 32);

    /// <summary>Slots since a failure. Each is a column, the last for a forgotten poll. Two more columns follow.</summary>
    private static readonly Knots Pauses = new(denseBits: 4, doublingBits: 3, lastBits: 8);

    private static readonly int ForgottenColumn = Pauses.Count - 1;
    private static readonly int SuccessColumn = Pauses.Count;
    private static readonly int HighestColumn = Pauses.Count + 1;

    /// <summary>Index ÷ age, by column, row and candidate.</summary>
    private readonly float[] _values = new float[Bytes / sizeof(float)];

    public static long Bytes => (HighestColumn + 1L) * Ages.Count * Width * sizeof(float);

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
    public double At(Posterior posterior, DeviceState state) => Mean(posterior, Column(state), state.Age);

    /// <summary>At least the highest index that a device in this state has over the next <paramref name="wait"/> slots without a poll.</summary>
    public double Ceiling(Posterior posterior, DeviceState state, long wait) =>
        Mean(posterior, Column(state) == ForgottenColumn ? ForgottenColumn : HighestColumn, state.Age + wait);

    private static int Column(DeviceState state) =>
        state.SlotsSincePoll >= CandidateLinks.Forgotten ? ForgottenColumn : state.Delivered ? SuccessColumn : Pauses.Locate(state.SlotsSincePoll).Knot;

    private static int Offset(int column, int row) => ((column * Ages.Count) + row) * Width;

    private double Mean(Posterior posterior, int column, long age)
    {
        var (row, fraction) = Ages.Locate(age);
        var values = _values.AsSpan(Offset(column, row));
        double below = Weights.Dot(posterior.Values, values);
        return age * (fraction == 0 ? below : below + (fraction * (Weights.Dot(posterior.Values, values[Width..]) - below)));
    }

    private void Fill(int candidate, WhittleTable table)
    {
        var peak = 0.0;
        for (var row = 1; row < Ages.Count; row++)
        {
            var age = Ages[row];
            for (var column = 1; column <= SuccessColumn; column++)
            {
                var index = table.At(
                    column == SuccessColumn ? DeviceState.AfterSuccess(age)
                    : column == ForgottenColumn ? DeviceState.Unobserved(age)
                    : new DeviceState(age, Pauses[column], Delivered: false));
                _values[Offset(column, row) + candidate] = (float)(index / age);
                peak = Math.Max(peak, index);
            }

            _values[Offset(HighestColumn, row) + candidate] = (float)(peak / age);
        }
    }
}
