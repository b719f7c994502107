using System.Globalization;
using System.Text.Json;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Gateway.Values;

namespace SchedulerService.Tests.Gateway;

public sealed class PointTests
{
    [Theory]
    [InlineData("Int16", "ABCD", "FFFE", "1", "-2")]
    [InlineData("UInt16", "BADC", "2000", "0.1", "3.2")]
    [InlineData("UInt32", "CDAB", "00020001", "1", "65538")]
    [InlineData("UInt64", "ABCD", "FFFFFFFFFFFFFFFF", "1", "18446744073709551615")]
    [InlineData("UInt64", "ABCD", "FFFFFFFFFFFFFFFF", "0.001", "18446744073709551.615")]
    [InlineData("Int64", "DCBA", "0100000000000080", "1", "-9223372036854775807")]
    [InlineData("Float32", "ABCD", "4366199A", "1", "230.1")]
    [InlineData("Float32", "CDAB", "00004200", "0.1", "3.2")]
    [InlineData("Float32", "ABCD", "7FC00000", "1", "null")]
    [InlineData("Float32", "ABCD", "FF800000", "0.1", "null")]
    [InlineData("Float64", "ABCD", "3FD3333333333334", "1", "0.30000000000000004")]
    [InlineData("Float64", "ABCD", "7FEFFFFFFFFFFFFF", "10", "null")]
    [InlineData("String", "DCBA", "424100430044", "1", "\"ABC\"")]
    public void A_value_is_decoded_to_its_last_digit(string type, string order, string hex, string scale, string json)
    {
        var data = Convert.FromHexString(hex);
        var point = new Point("x", DataTable.Holding, Address: 10, Enum.Parse<PointType>(type))
        {
            Order = Enum.Parse<ByteOrder>(order),
            Scale = decimal.Parse(scale, CultureInfo.InvariantCulture),
            Length = data.Length / 2,
        };

        var value = PointDecoder.Decode(point, new ReadRequest(DataTable.Holding, Address: 9, point.Count + 1), [0xAA, 0xBB, .. data]);

        Assert.Equal(json, JsonSerializer.Serialize(value));
    }

    [Theory]
    [InlineData("UInt16", "ABCD", "04B0 FFFE", "12")]
    [InlineData("Int16", "BADC", "FEFF 0300", "-2000")]
    [InlineData("UInt16", "ABCD", "04B0 8000", "null")]
    [InlineData("UInt16", "ABCD", "04B0 0100", "null")]
    [InlineData("UInt16", "ABCD", "FFFF 0001", "null")]
    [InlineData("Int32", "CDAB", "00008000 0000", "null")]
    [InlineData("Int32", "ABCD", "00008000 0000", "32768")]
    [InlineData("UInt64", "ABCD", "8000000000000000 000A", "9.223372036854776E+28")]
    [InlineData("Float32", "ABCD", "3F8CCCCD 0002", "110")]
    public void An_exponent_is_applied_and_an_invalid_pattern_is_no_number(string type, string order, string hex, string json)
    {
        var point = new Point("x", DataTable.Holding, Address: 10, Enum.Parse<PointType>(type))
        {
            Order = Enum.Parse<ByteOrder>(order),
            Invalid = [0xFFFF, 0x80000000],
        };
        point = point with { Exponent = point.Address + point.Count };

        var value = PointDecoder.Decode(point, point.Request, Convert.FromHexString(hex.Replace(" ", "")));

        Assert.Equal(json, JsonSerializer.Serialize(value));
    }

    [Theory]
    [InlineData(125, 0, "Coil 0+2, Coil 30+1, Holding 0+4, Holding 6+2, Holding 124+2, Input 8+2")]
    [InlineData(125, 2, "Coil 0+31, Holding 0+8, Holding 124+2, Input 8+2")]
    [InlineData(125, 125, "Coil 0+31, Holding 0+8, Holding 124+2, Input 8+2")]
    [InlineData(3, 2, "Coil 0+31, Holding 0+2, Holding 2+2, Holding 6+2, Holding 124+2, Input 8+2")]
    public void Neighbours_are_merged_within_the_limits(int maxRegisters, int maxGap, string expected)
    {
        Point[] points =
        [
            .. ((int[])[124, 6, 0, 2, 0]).Select(address => new Point("x", DataTable.Holding, address, PointType.Float32)),
            .. ((int[])[0, 1, 30]).Select(address => new Point("x", DataTable.Coil, address, PointType.Bit)),
            new("x", DataTable.Input, Address: 8, PointType.Int32),
        ];

        var requests = Block.Merge(points, maxRegisters, maxGap).Select(block => block.Request);

        Assert.Equal(expected, string.Join(", ", requests.Select(request => $"{request.Table} {request.Address}+{request.Count}")));
    }
}
