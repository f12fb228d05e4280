package api

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"syscall"
	"time"
)

// Backups take none of the reports' slots, so no report's client can hold one up. Each takes
// room for a copy of the store until it is sent, which is why their number is bounded too.
var backupSlots = make(chan struct{}, 3)

// makeBackup returns a backup in a file that has no name.
func (s *Server) makeBackup() (*os.File, error) {
	// The temporary folder is often memory. But the data folder may be full, which is just when a backup is wanted.
	folders := []string{os.TempDir(), s.node.Config().DataDir}
	if size := s.node.Health().StoreBytes; size > smallStore && freeBytes(folders[1]) > 2*size {
		slices.Reverse(folders)
	}
	file, err := s.spool(folders[0])
	if err != nil {
		return s.spool(folders[1])
	}
	return file, nil
}

func (s *Server) backup(w http.ResponseWriter, r *http.Request) error {
	select {
	case backupSlots <- struct{}{}:
		defer func() { <-backupSlots }()
	case <-r.Context().Done():
		return r.Context().Err()
	case <-time.After(slotWait):
		w.Header().Set("Retry-After", "10")
		return refusef(http.StatusTooManyRequests, "%d backups are being sent already", cap(backupSlots))
	}
	file, err := s.makeBackup()
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(time.Hour)) // not every writer has deadlines
	out := &lateHeaders{ResponseWriter: w, headers: map[string]string{
		"Content-Type": "application/octet-stream", "Content-Length": strconv.FormatInt(info.Size(), 10),
		"Content-Disposition": `attachment; filename="availmon-backup.db"`, "Cache-Control": "no-store",
	}}
	_, err = io.Copy(out, file)
	return out.finish(err)
}

// smallStore is the size up to which a copy does no harm in memory.
const smallStore = 32 << 20

func freeBytes(folder string) int64 {
	var disk syscall.Statfs_t
	if syscall.Statfs(folder, &disk) != nil {
		return 0
	}
	return int64(disk.Bavail * uint64(disk.Bsize))
}

// spool writes a backup to a file that has no name by the time it is returned.
func (s *Server) spool(parent string) (*os.File, error) {
	folder, err := os.MkdirTemp(parent, ".availmon-backup-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "backup.db")
	if err := s.node.Backup(path); err != nil {
		return nil, err
	}
	return os.Open(path)
}
