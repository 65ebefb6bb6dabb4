package durable

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/mamushi/mamushi/internal/atomicfile"
	"github.com/mamushi/mamushi/mam"
)

// By default, a snapshot is due once the changes are a share of the objects, which keeps replaying
// them quicker than loading the rest (BenchmarkOpen). A small collection waits for leastChanges.
const (
	objectsPerChange = 32
	leastChanges     = 4096
)

const snapshotPrefix = "snapshot-"

// snapshot is the outcome of saving the records up to a number.
type snapshot struct {
	number uint64
	err    error
}

func (c *Collection[K, T]) snapshotPath(number uint64) string {
	return filepath.Join(c.folder, fmt.Sprintf("%s%d.mam", snapshotPrefix, number))
}

func (c *Collection[K, T]) snapshotIfDue(ctx context.Context) {
	due := c.options.SnapshotEvery
	if due == 0 {
		due = max(leastChanges, c.memory.Len()/objectsPerChange)
	}
	if c.snapshot != nil || c.unsaved < due {
		return
	}
	c.unsaved = 0
	number, outcome := c.log.Last, make(chan snapshot, 1)
	c.snapshot = outcome
	go func() { outcome <- snapshot{number, c.saveSnapshot(ctx, number)} }()
}

// saveSnapshot may catch some later records too. Open then replays those, which does no harm,
// since a change sets its key whatever that held.
func (c *Collection[K, T]) saveSnapshot(ctx context.Context, number uint64) error {
	if err := c.Save(ctx, c.snapshotPath(number), mam.SaveOptions[T]{OmitCache: true}); err != nil {
		return err
	}
	return atomicfile.SyncFolder(ctx, c.folder)
}

// endSnapshot shortens the log. The old snapshot stays until the log is known to name the new one.
func (c *Collection[K, T]) endSnapshot(outcome snapshot) {
	c.snapshot = nil
	err := outcome.err
	if err == nil {
		c.log.Saved = outcome.number
		err = c.log.commit()
	}
	if err != nil {
		c.snapshotErr.Store(new(fmt.Errorf("the latest snapshot failed: %w", err)))
		return
	}
	c.snapshotErr.Store(nil)
	c.removeOldSnapshots()
}

// removeOldSnapshots deletes all but the one that the log names.
func (c *Collection[K, T]) removeOldSnapshots() {
	entries, _ := os.ReadDir(c.folder) // what stays only takes room
	for _, entry := range entries {
		path := filepath.Join(c.folder, entry.Name())
		if isSnapshot(entry) && path != c.snapshotPath(c.log.Saved) {
			_ = os.Remove(path)
		}
	}
}

func isSnapshot(entry os.DirEntry) bool {
	number, prefixed := strings.CutPrefix(entry.Name(), snapshotPrefix)
	number, suffixed := strings.CutSuffix(number, ".mam")
	return prefixed && suffixed && strings.Trim(number, "0123456789") == ""
}
