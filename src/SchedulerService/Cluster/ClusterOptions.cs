using System.ComponentModel.DataAnnotations;

namespace SchedulerService.Cluster;

/// <summary>The settings under <c>Cluster</c>.</summary>
internal sealed class ClusterOptions
{
    /// <summary>
    /// The Redis server through which the nodes find each other, as <c>host:port[,password=…]</c>. Setting it makes this a node.
    /// </summary>
    public string? Redis { get; set; }

    /// <summary>Tells apart clusters that share a Redis server.</summary>
    [Required]
    public string Name { get; set; } = "aoi-scheduler";

    /// <summary>
    /// The address or host name at which other nodes reach this one. Loopback by default, as the port has no authentication.
    /// </summary>
    [Required]
    public string Address { get; set; } = "127.0.0.1";

    /// <summary>The port for other nodes.</summary>
    [Range(1, 65535)]
    public int Port { get; set; } = 11111;

    /// <summary>How long a node may take to answer a probe. After three misses it is voted out.</summary>
    [Range(0.1, 60)]
    public double ProbeSeconds { get; set; } = 0.5;

    public bool IsEnabled => !string.IsNullOrEmpty(Redis);
}
