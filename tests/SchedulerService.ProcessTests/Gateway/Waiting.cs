using System.Runtime.CompilerServices;

namespace SchedulerService.ProcessTests.Gateway;

/// <summary>A gateway makes its cells and devices in its own time, so until then a request for one is answered with 404.</summary>
internal static class Waiting
{
    /// <summary>Asks until the answer is a success that meets the condition, and returns that answer.</summary>
    public static async Task<Reply> GetWhen(
        this HttpClient http, string path, Func<Reply, bool> isSo, [CallerArgumentExpression(nameof(isSo))] string what = "")
    {
        Reply? reply = null;
        await Http.Until(
            async () =>
            {
                reply = await http.Send("GET", path);
                return reply.Status == 200 && isSo(reply);
            },
            $"{path}: {what}");
        return reply!;
    }

    /// <summary>Waits until a device of the bus <c>hall</c> has this status in the scheduler.</summary>
    public static Task<Reply> DeviceBecomes(this HttpClient http, string device, string status) =>
        http.GetWhen($"cells/hall/devices/{device}", reply => (string?)reply["status"] == status, status);
}
