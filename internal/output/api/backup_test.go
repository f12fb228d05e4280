package api_test

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/node/backup"
	"availmon/internal/wire"
)

func TestABackupIsMadeWhileEveryReportsClientStalls(t *testing.T) {
	site := daemontest.Start(t, "")
	var runs []wire.Run
	from := time.Now().Unix() - 40*86400
	for i := range int64(20_000) { // enough outages to overfill the sockets' buffers
		runs = append(runs,
			wire.Run{Link: "a", Direction: "f", Start: from + 100*i, Seconds: 10, SES: true},
			wire.Run{Link: "a", Direction: "f", Start: from + 100*i + 10, Seconds: 90})
	}
	site.Publish(runs...)
	address := strings.TrimPrefix(site.URL, "http://")
	for range site.Node.Config().HTTP.MaxReports {
		conn, err := net.Dial("tcp", address)
		testkit.Must(t, err)
		defer conn.Close()
		testkit.Must(t, conn.(*net.TCPConn).SetReadBuffer(4096))
		fmt.Fprintf(conn, "GET /api/v1/report?forecast=false HTTP/1.1\r\nHost: %s\r\n\r\n", address)
		_, err = bufio.NewReaderSize(conn, 16).ReadByte()
		testkit.Must(t, err)
	}
	response, err := http.Get(site.URL + "/api/v1/backup")
	testkit.Must(t, err)
	defer response.Body.Close()
	if summary, err := backup.Save(response.Body, t.TempDir()+"/copy"); err != nil || summary.Outages != 20_000 {
		t.Errorf("the backup is answered with %s, and has %s: %v", response.Status, summary, err)
	}
}
