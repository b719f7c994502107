namespace SchedulerService.Files.Fields;

/// <summary>Says why something that a user typed or saved cannot be read.</summary>
/// <param name="message">The cause, and where there is one, the remedy.</param>
/// <param name="errors">What is wrong with each bad field or row. It is null if the input is only larger than a limit allows.</param>
internal sealed class InputException(string message, Dictionary<string, string[]>? errors) : Exception(message)
{
    public Dictionary<string, string[]>? Errors => errors;

    public static InputException Invalid(string field, string problem) => new($"{field}: {problem}", new() { [field] = [problem] });

    public static InputException OverLimit(string message) => new(message, errors: null);
}
