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
    private const int Settled = 5;

    private static readonly Knots Ages = new(denseBits: 5, doublingBits: 2, lastBits: 32);

    /// <summary>Slots since a failure. Each is a column, the last for a forgotten poll.</summary>
    private static readonly Knots Pauses = new(denseBits: 4, doublingBits: 3, lastBits: 8);

    private static readonly int ForgottenColumn = Pauses.Count - 1;
    private static readonly int SuccessColumn = Pauses.Count;
    private static readonly int Columns = Pauses.Count + 1;

    /// <summary>Index ÷ age, by column, row and candidate.</summary>
    private readonly float[] _values = new float[Columns * Ages.Count * Width];

    /// <summary>Likewise, the highest value from <see cref="Settled"/> up to each pause; in the success column, up to each age.</summary>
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

    /// <summary>An idle device stays between the same two rows for many slots, so its posterior keeps their means.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(Posterior posterior, DeviceState state)
    {
        var (row, fraction) = Ages.Locate(state.Age);
        var offset = Offset(Column(state), row);
        ref var means = ref posterior.LastMeans;
        if (means.Offset != offset)
        {
            means = Means(posterior, _values, offset, row);
        }

        return state.Age * means.At(fraction);
    }

    /// <summary>
    /// At least the highest index that a device in this state has over the next <paramref name="wait"/> slots without a poll.
    /// </summary>
    public double Ceiling(Posterior posterior, DeviceState state, long wait)
    {
        if (Column(state) == ForgottenColumn)
        {
            return At(posterior, state.Later(wait));
        }

        if (state is { Delivered: false, SlotsSincePoll: < Settled })
        {
            return double.PositiveInfinity;
        }

        var (row, fraction) = Ages.Locate(state.Age + wait);
        var column = state.Delivered ? SuccessColumn : Column(state.Later(wait));
        return (state.Age + wait) * Means(posterior, _ceilings, Offset(column, row), row).At(fraction);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Column(DeviceState state) =>
        state.SlotsSincePoll >= CandidateLinks.Forgotten ? ForgottenColumn
            : state.Delivered ? SuccessColumn
            : Pauses.Locate(state.SlotsSincePoll).Knot;

    private static int Offset(int column, int row) => ((column * Ages.Count) + row) * Width;

    private static RowMeans Means(Posterior posterior, float[] table, int offset, int row)
    {
        var below = Weights.Dot(posterior.Values, table.AsSpan(offset));
        return new(offset, below, row < Ages.Dense ? below : Weights.Dot(posterior.Values, table.AsSpan(offset + Width)));
    }

    private void Fill(int candidate, WhittleTable table)
    {
        for (var row = 1; row < Ages.Count; row++)
        {
            var (age, settled) = (Ages[row], 0f);
            for (var column = 1; column <= ForgottenColumn; column++)
            {
                var state = column == ForgottenColumn
                    ? DeviceState.Unobserved(age)
                    : new DeviceState(age, Pauses[column], Delivered: false);
                var value = _values[Offset(column, row) + candidate] = (float)(table.At(state) / age);
                _ceilings[Offset(column, row) + candidate] = settled = column < Settled ? 0 : Math.Max(settled, value);
            }

            var afterSuccess = age < CandidateLinks.Forgotten ? DeviceState.AfterSuccess(age) : DeviceState.Unobserved(age);
            _values[Offset(SuccessColumn, row) + candidate] = (float)(table.At(afterSuccess) / age);
        }

        FillSuccessCeilings(candidate);
    }

    /// <summary>
    /// The index after a success can fall for a while, so its peak is carried forward. Between two rows it is a parabola.
    /// </summary>
    private void FillSuccessCeilings(int candidate)
    {
        var peak = 0.0;
        for (var row = 1; row < Ages.Count; row++)
        {
            double age = Ages[row], value = _values[Offset(SuccessColumn, row) + candidate];
            var slope = row + 1 < Ages.Count ? (_values[Offset(SuccessColumn, row + 1) + candidate] - value) / (Ages[row + 1] - age) : 0;
            var vertex = (age - (value / slope)) / 2;
            var top = slope < 0 && vertex > age && vertex < Ages[row + 1] ? vertex : age;
            peak = Math.Max(peak, top * (value + (slope * (top - age))));
            _ceilings[Offset(SuccessColumn, row) + candidate] = (float)(peak / age);
        }
    }
}
