namespace SchedulerService.ProcessTests;

/// <summary>A PostgreSQL server that one test may stop, copy and promote. Its programs are found as on Debian.</summary>
internal sealed class OwnPostgres : IAsyncDisposable
{
    private readonly TempFolder _folder = new();
    private readonly string _programs;

    private OwnPostgres()
    {
        RequireAll();
        var versions = Directory.Exists("/usr/lib/postgresql") ? Directory.GetDirectories("/usr/lib/postgresql") : [];
        var programs = versions.Select(version => Path.Combine(version, "bin")).LastOrDefault(bin => File.Exists($"{bin}/initdb"));
        Assert.SkipWhen(programs is null, "Install Debian's postgresql.");
        _programs = programs;
    }

    /// <summary>What to put before a server's command, since neither PostgreSQL nor PgBouncer runs as root.</summary>
    public static string[] Unprivileged => Environment.IsPrivilegedProcess ? ["runuser", "-u", "postgres", "--"] : [];

    public int Port { get; } = ServiceProcess.FreePort();

    public TempFolder Folder => _folder;

    public string ConnectionString => $"Host=127.0.0.1;Port={Port};Username=aoi;Database=postgres";

    public string Setting => $"--Storage:Postgres={ConnectionString}";

    public static Task<OwnPostgres> Create() =>
        Create("initdb", "--pgdata", "pg", "--username", "aoi", "--auth", "trust", "--encoding", "UTF8", "--no-sync");

    public Task<OwnPostgres> CreateStandby() =>
        Create("pg_basebackup", "-D", "pg", "-h", "127.0.0.1", "-p", $"{Port}", "-U", "aoi", "-R", "--checkpoint", "fast", "--no-sync");

    public Task Start() => Control("start", "--options", $"-h 127.0.0.1 -p {Port} -k {_folder.Path}");

    public Task Stop(string mode = "immediate") => Control("stop", "--mode", mode);

    public Task Control(params string[] arguments) => Run("pg_ctl", ["--silent", "--wait", "--pgdata", "pg", "--log", "log", .. arguments]);

    public Task<long?> Execute(string sql) => TestDatabase.Execute(ConnectionString, sql);

    public async ValueTask DisposeAsync()
    {
        if (File.Exists(_folder["pg/postmaster.pid"]))
        {
            await Stop();
        }

        _folder.Dispose();
    }

    private static async Task<OwnPostgres> Create(string program, params string[] arguments)
    {
        var server = new OwnPostgres();
        if (Environment.IsPrivilegedProcess)
        {
            await Child.Run("chown", "postgres", server._folder.Path);
        }

        await server.Run(program, arguments);
        await server.Start();
        return server;
    }

    private Task<string> Run(string program, string[] arguments) =>
        Child.Run("env", ["-C", _folder.Path, "LC_ALL=C", .. Unprivileged, Path.Combine(_programs, program), .. arguments]);
}
