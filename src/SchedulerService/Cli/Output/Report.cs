namespace SchedulerService.Cli.Output;

/// <summary>A value with its name in JSON and CSV, and its format in a table for people.</summary>
internal readonly record struct Field(string Name, object? Value, string? Format = null);

/// <summary>Rows that all have the same fields.</summary>
internal sealed record Sheet(string Name, IReadOnlyList<Field[]> Rows);

/// <summary>A command's result: single facts, and sheets. CSV holds the first sheet, or if there is none, the facts.</summary>
internal sealed record Report(Field[] Facts, params Sheet[] Sheets);
