package node_test

import (
	"bytes"
	"io"
	"testing"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
)

func TestLiveIndicationsAreReadWhileAnImportStalls(t *testing.T) {
	site := daemontest.Start(t, access)
	lines, client := io.Pipe()
	defer client.Close()
	ended := make(chan error, 1)
	go func() {
		_, err := site.Node.Import(t.Context(), lines)
		_ = lines.Close()
		ended <- err
	}()
	// That is several chunks, and too few for the import to release any to the reader.
	_, err := client.Write(bytes.Repeat(down("2025-03-01", 12).AppendLine(nil), 20000))
	testkit.Must(t, err)

	site.Publish(down("2025-04-01", 30))
	expect(t, "during the import", scope(site, "year=2025").Unavailable, "42")
	testkit.Must(t, client.Close())
	testkit.Must(t, <-ended)
}
