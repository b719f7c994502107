namespace SchedulerService.Files.Fields;

/// <summary>A field that a request may leave out, which is not the same as setting it to null.</summary>
internal readonly record struct Given<T>(T Value, bool IsGiven = true)
{
    public T Or(T former) => IsGiven ? Value : former;
}
