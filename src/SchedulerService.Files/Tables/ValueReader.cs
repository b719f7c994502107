using System.Text.RegularExpressions;
using SchedulerService.Core.Devices;
using SchedulerService.Files.Fields;

namespace SchedulerService.Files.Tables;

/// <summary>Reads the cells of a table as people write them. A getter returns null for an empty cell, or after noting a bad one.</summary>
/// <param name="table">The table.</param>
/// <param name="problems">Where bad cells are noted.</param>
/// <param name="decimalColumns">The columns that can show whether the file writes a decimal point or a decimal comma.</param>
internal sealed partial class ValueReader(Table table, Problems problems, params int[] decimalColumns)
{
    private static readonly string[] Yes =
        ["1", "true", "yes", "y", "t", "x", "ok", "on", "wahr", "ja", "vrai", "oui", "verdadero", "sí", "1.0", "1,0"];
    private static readonly string[] No = ["0", "false", "no", "n", "f", "off", "falsch", "nein", "faux", "non", "falso", "0.0", "0,0"];

    private readonly Lazy<char?> _decimalMark = new(() => DecimalMarkOf(table, decimalColumns));

    /// <summary>Whether the last row of a log has turned out to be cut off.</summary>
    public bool HasMetCut { get; set; }

    public static bool? FlagOf(string cell) => cell switch
    {
        "1" => true,
        "0" => false,
        _ when Choices.Find(Yes, cell) is not null => true,
        _ when Choices.Find(No, cell) is not null => false,
        _ => null,
    };

    public double? Number(Row row, int column, Rule rule)
    {
        if (row[column] is not { Length: > 0 } cell)
        {
            return null;
        }

        var isPercent = cell.EndsWith('%') || table.Header[column].Contains('%');
        var text = cell.TrimEnd('%').TrimEnd();
        if (!isPercent && rule.Max > 1 && !rule.IsWhole && ThreeDecimalsOrThousands().IsMatch(text))
        {
            if (_decimalMark.Value is not { } mark)
            {
                return Reject<double>(
                    row, column,
                    $"{Problems.Quote(cell)} could have decimals or thousands. Write it without the separator, or add a zero.");
            }

            text = text.Contains(mark) ? text : text.Remove(text.Length - 4, 1);
        }
        else if (rule.Max > 1 && text.AsSpan().ContainsAnyExceptInRange('0', '9') && Grouped().Match(text) is { Success: true } grouped
            && !isPercent)
        {
            text = text.Replace(grouped.Groups["mark"].Value, "", StringComparison.Ordinal);
        }

        // A percentage is parsed with "e-2" appended, which makes 70% exactly the same number as 0.7. Dividing by 100 could round
        // differently.
        var hint = rule.Max == 1 ? ", or a percentage with its sign" : "";
        return rule.Parse(text.Replace(',', '.') + (isPercent ? "e-2" : ""))
            ?? Reject<double>(row, column, $"Expected {rule.Expectation}{hint}, not {Problems.Quote(cell)}.");
    }

    public bool? Flag(Row row, int column) => row[column] is { Length: > 0 } cell
        ? FlagOf(cell) ?? Reject<bool>(row, column, $"Expected 1 or 0, true or false, or yes or no, not {Problems.Quote(cell)}.")
        : null;

    /// <summary>An id from several columns, such as a bus and a unit. Its parts are joined by slashes.</summary>
    public DeviceId? Id(Row row, int[] columns)
    {
        if (columns is [var only])
        {
            return Id(row, only);
        }

        var parts = Array.ConvertAll(columns, column => Id(row, column));
        return Array.TrueForAll(parts, part => part is not null) ? Parse(row, columns[^1], string.Join('/', parts)) : null;
    }

    public DeviceId? Id(Row row, int column)
    {
        var cell = row[column];
        if (CsvText.IsRoundedNumber(cell))
        {
            return Reject<DeviceId>(
                row, column, $"{Problems.Quote(cell)} is an id that a spreadsheet rounded. Format the column as text, and enter it again.");
        }

        if (CsvText.IsFormulaError(cell))
        {
            return Reject<DeviceId>(row, column, $"{Problems.Quote(cell)} is a formula that has failed, and no id.");
        }

        var text = IdText.Clean(CsvText.Unguard(cell));
        var isEui = text.EndsWith('=') && table.Header[column].Contains("eui", StringComparison.OrdinalIgnoreCase);
        return Parse(row, column, isEui ? IdText.FromBase64(text) : text);
    }

    public T? Reject<T>(Row row, int column, string problem)
        where T : struct
    {
        if (row.MayBeCut && column >= row.Cells.Length - 1)
        {
            HasMetCut = true;
        }
        else
        {
            problems.Add(table.Where(row, column), problem);
        }

        return null;
    }

    private DeviceId? Parse(Row row, int column, string text) =>
        DeviceId.TryParse(text, out var id, out var problem) ? id : Reject<DeviceId>(row, column, problem);

    private static char? DecimalMarkOf(Table table, int[] columns)
    {
        var marks = table.Rows.SelectMany(row => columns.Select(column => row[column]))
            .Where(cell => !ThreeDecimalsOrThousands().IsMatch(cell) && !Grouped().IsMatch(cell))
            .SelectMany(cell => cell.Where(c => c is '.' or ',')).Distinct().ToList();
        return marks switch
        {
            [var only] => only,
            [] when table.Separator == ',' => '.',
            _ => null,
        };
    }

    [GeneratedRegex("^[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex ThreeDecimalsOrThousands();

    [GeneratedRegex(@"^[1-9][0-9]{0,2}(?<mark>[.,'’ \u00A0\u202F])[0-9]{3}(\k<mark>[0-9]{3})*((?!\k<mark>)[.,][0-9]+)?$")]
    private static partial Regex Grouped();
}
