using System.Text;
using SchedulerService.Core.Recordings;
using SchedulerService.Files.Fields;
using SchedulerService.Files.Recordings;
using SchedulerService.Files.Tables;

namespace SchedulerService.Files.Tests.Recordings;

/// <summary>A link is written as its states by slot, with a dot where it was not observed and a bar at each break.</summary>
public sealed class RecordingFileTests
{
    [Theory]
    [InlineData("slot,a,b\n0,1,0\n1,,1\n2,0,1\n", "a:1.0 b:011")]
    [InlineData("slot,a,Remarks\n0,1,\n1,0,checked\n", "a:10")]
    [InlineData("Trace of Monday\n\nSlot;a;b\n12;FALSE;TRUE\n10;TRUE;FALSE\n11;;TRUE\n10;TRUE;FALSE\n", "a:1.0 b:011")]
    [InlineData("slot,device,delivered\n7,a,0\n5,A,1\n5,b,no\n7,a,0\n", "a:1.0 b:0")]
    [InlineData("{\"slot\":1,\"device\":\"a\",\"delivered\":true}\n\n{\"slot\":3,\"device\":\"a\",\"delivered\":false}", "a:1.0")]
    [InlineData("DevEUI;Direction;Sequence\na;up;4\na;down;900\na;up;\nb;up;1\na;up;6\n", "a:|101 b:|1")]
    [InlineData("{\"deviceInfo\":{\"devEui\":\"a\"},\"fCnt\":1}\n{\"deviceInfo\":{\"devEui\":\"a\"}}\n{\"deviceInfo\":{\"devEui\":\"a\"},\"fCnt\":3}", "a:|101")]
    [InlineData("[{\"end_device_ids\":{\"dev_eui\":\"a\"},\"uplink_message\":{\"f_cnt\":8}}]", "a:|1")]
    [InlineData(
        "Date;Time;DevEUI;fCnt\n01.02.2024;10:00;a;0\n02.01.2024;09:00;a;50\n02.01.2024;09:30;a;52\n13.02.2024;08:00;a;2\n", "a:|101|101")]
    [InlineData("time,devEUI,fCnt\n01/02/2024 10:00,a,503\n03/01/2024 10:00,a,500\n02/02/2024 10:00,a,504\n", "a:|10011")]
    [InlineData("timestamp,devEUI,fCnt\n40,a,2\n10,a,500\n30,a,0\n20,a,502\n30,a,0\n", "a:|101|101")]
    public void Each_kind_of_file_gives_its_links(string text, string links) => Assert.Equal(links, Read(text));

    [Theory]
    [InlineData("10 11 11 14", "|11001")]
    [InlineData("14 11 11 10", "|11001")]
    [InlineData("13 10 17 11 15 12", "|11110101")]
    [InlineData("100 101 103 102 104 105 107", "|11111101")]
    [InlineData("65533 65535 1 2 3", "|1010111")]
    [InlineData("1 65533 2 65535 0", "|101111")]
    [InlineData("4294967293 4294967294 4294967295 1 2", "|111011")]
    [InlineData("65534 65535 65537", "|1101")]
    [InlineData("500 501 503 0 1 3", "|1101|1101")]
    [InlineData("0 1 2 4 5 0 1 3 4 6", "|111011|1101101")]
    [InlineData("1 2 900000 900002", "|11|101")]
    public void Counters_may_repeat_come_in_any_order_wrap_and_reset(string counters, string link) =>
        Assert.Equal($"a:{link}", Read($"devEUI,fCnt\n{string.Concat(counters.Split(' ').Select(counter => $"a,{counter}\n"))}"));

    [Theory]
    [InlineData("a,b\n1,0\n", "header")]
    [InlineData("slot,a\n", "file")]
    [InlineData("slot,a\n0,1\n1,2\n", "row 3, column a")]
    [InlineData("slot,delivered\n1,0\n", "header")]
    [InlineData("slot,a,A\n1,1,1\n", "row 1, column A")]
    [InlineData("slot,device,delivered\n1,a,1\n1,a,0\n", "row 3")]
    [InlineData("devEUI,fCnt\na,-1\n", "row 2, column fCnt")]
    [InlineData("{\"devEUI\":\"a\",\"fCnt\":1}\n{\"devEUI\":,\n{\"devEUI\":\"a\",\"fCnt\":2}", "row 2")]
    [InlineData("slot,device,status\n1,a,0\n2,a,1\n", "row 2, column status")]
    [InlineData("slot,device,outcome\n1,a,ok\n2,a,skipped\n", "row 3, column outcome")]
    [InlineData("slot,host,code\n1,a,0\n1,b,1\n", "header")]
    [InlineData("slot,who,code\n1,a,0\n1,b,0\n2,a,1\n2,b,1\n", "header")]
    [InlineData("slot,bus,unit,ok\n1,x,1,1\n2,y,1,0\n", "row 3, column bus")]
    [InlineData("time,device,ok\nnoon,a,1\n", "row 2, column time")]
    public void A_bad_file_is_refused_with_its_place(string text, string where) =>
        Assert.Equal([where], Assert.Throws<InputException>(() => Read(text)).Errors!.Keys);

    [Theory]
    [InlineData("time,device,status\n0,a,ok\n61,a,Timed out\n65,a,ok\n119,a,ok\n181,a,CRC error\n240,a,ok\n300,a,ok\n420,a,ok\n", "a:111011.1")]
    [InlineData("id,ts,unit,error\n1,10,7,\n2,20,7,no reply\n3,30,7,\n", "7:101")]
    [InlineData("seq,device,result\n1,a,true\n2,a,false\n3,a,true\n", "a:101")]
    [InlineData("slot,device,ok\n3,a,1\n2,a,1\n2,a,0\n1,a,0\n", "a:011")]
    [InlineData("slot,device,ok\n1,a,1\n2,a,1\n3,a,1\n4,a,1\n1,a,0\n2,a,1\n", "a:1111|01")]
    [InlineData("slot,device,ok\n1700000000,a,1\n1700000060,a,0\n1700000180,a,1\n", "a:10.1")]
    [InlineData("slot,device,ok\n1700000000,a,1\n1700000002,b,1\n1700000061,a,0\n1700000062,b,1\n1700000120,a,1\n", "a:101 b:11")]
    [InlineData("slot,a\n0,1\n5,0\n10,1\n15,1\n20,1\n25,1\n30,0\n35,1\n45,1\n", "a:10111101.1")]
    [InlineData("time,a,b\n2025-01-01 10:00,1,0\n2025-01-01 10:05,ok,timeout\n2025-01-01 10:10,0,1\n", "a:110 b:001")]
    [InlineData("time,a\n2025-10-26 01:30,1\n2025-10-26 02:00,1\n2025-10-26 02:30,1\n2025-10-26 02:00,0\n2025-10-26 02:30,1\n", "a:11101")]
    [InlineData("time,a\n2025-03-04 01:00,1\n2025-03-04 01:01,1\n1970-01-01 00:00,0\n2025-03-04 01:04,1\n2025-03-04 01:05,1\n", "a:110.11")]
    [InlineData("""{"polls":[{"slot":1,"device":7,"ok":true},{"slot":2,"device":7,"ok":false}]}""", "7:10")]
    [InlineData("""{"slot":1,"outcomes":[{"device":"a","delivered":true}]} {"slot":2,"outcomes":[{"device":"a","delivered":false}]}""", "a:10")]
    [InlineData("slot,device,ok\n1,hall 1,1\n2,hall\u00A01,0\n3,hal", "hall 1:10")]
    public void Polls_may_go_by_times_words_and_slots_that_start_again(string text, string links) => Assert.Equal(links, Read(text));

    [Theory]
    [InlineData("device,seq\na,253\na,254\na,255\na,1\na,2\n", "a:|111011")]
    [InlineData("devEUI,fCnt\na,250\na,251\na,252\na,253\na,0\na,1\n", "a:|1111|11")]
    [InlineData("devEUI,devAddr,fCnt\na,01,1\na,01,2\na,,3\na,02,6\na,02,8\n", "a:|111|101")]
    [InlineData("devEUI,type,fCnt\na,UNCONF_DATA_UP,5\na,CONF_DATA_DOWN,9\na,JOIN_REQUEST,0\na,CONF_DATA_UP,7\n", "a:|101")]
    [InlineData("devEUI,deviceName,fCnt\n,pump,1\na,pump,2\n0000000000000000,gate,5\n", "a:|11 gate:|1")]
    [InlineData("devEUI,fCnt\na,5020\na,5021\na,50", "a:|11")]
    [InlineData("time,devEUI,fCnt\n1970-01-01,a,32\n2025-01-01,a,30\n2025-01-02,a,31\n2025-01-04,a,33\n2025-01-05,a,34\n", "a:|11111")]
    [InlineData("time,devEUI,fCnt\n2025-01-01,a,500\n2025-01-02,a,501\n1970-01-01,a,0\n2025-01-04,a,2\n2025-01-05,a,3\n", "a:|11|1011")]
    [InlineData(
        """
        app/1/device/a/event/join {"deviceInfo":{"devEui":"a"},"devAddr":"01"}
        app/1/device/a/event/up {"deviceInfo":{"devEui":"a"},"fPort":1,"rxInfo":[{"rssi":-80}]}
        app/1/device/a/command/down {"devEui":"a","fPort":1,"data":"AQ=="}
        app/1/device/a/event/txack {"deviceInfo":{"devEui":"a"},"fCntDown":9,"gatewayId":"g"}
        app/1/device/a/event/up {"deviceInfo":{"devEui":"a"},"fCnt":2,"fPort":1,"rxInfo":[{"rssi":-80}],"object":{"counter":77}}
        """,
        "a:|101")]
    public void Only_uplinks_count_and_only_within_their_session(string text, string links) => Assert.Equal(links, Read(text));

    [Fact]
    public void A_counter_of_the_rows_is_not_taken_for_one_of_frames()
    {
        var text = "seq,device\n" + string.Concat(Enumerable.Range(0, 30).Select(row => $"{row},{"abc"[row % 3]}\n"));

        Assert.Contains("counts the rows", Assert.Throws<InputException>(() => Read(text)).Message);
    }

    [Fact]
    public void Columns_and_successes_can_be_named()
    {
        const string Log = "wann,bus,wer,wie\n1,x,1,200\n1,y,1,504\n2,x,1,204\n";
        var named = new ReadOptions { IdColumn = "bus,wer", TimeColumn = "wann", OutcomeColumn = "wie", Success = "200,204" };

        Assert.Contains("'wann', 'bus', 'wer', 'wie'", Assert.Throws<InputException>(() => Read(Log)).Message);
        Assert.Equal("x/1:11 y/1:0", Read(Log, named));
    }

    private static string Read(string text, ReadOptions? options = null)
    {
        var recording = RecordingFile.Read(UserFile.Of(Encoding.UTF8.GetBytes(text), options));
        return string.Join(' ', recording.Links.Select(link => $"{link.Id}:{Written(link.Observations)}"));
    }

    private static string Written(Track track)
    {
        var text = new StringBuilder();
        var last = 0L;
        foreach (var seen in track)
        {
            text.Append('.', (int)(seen.Slot - last - 1)).Append(seen.FollowsBreak ? "|" : "").Append(seen.Delivered ? '1' : '0');
            last = seen.Slot;
        }

        return text.ToString();
    }
}
