package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/bits"
	"slices"
	"strconv"

	"github.com/mamushi/mamushi/internal/atomicfile"
	"github.com/mamushi/mamushi/internal/escape"
	"github.com/spf13/cobra"
	"golang.org/x/text/unicode/norm"
)

// updateFlags are those of add and remove.
type updateFlags struct {
	data             dataFlags
	replace, rebuild bool
}

const (
	rebuildUsage = "build the index afresh, which also takes removed objects out of the file"
	updateNotes  = `
The file is replaced as a whole or not at all. Another build, add or remove on it waits its turn.`
)

func addCommand(c *console) *cobra.Command {
	var f updateFlags
	command := &cobra.Command{
		Use:   "add INDEX DATA",
		Short: "Add objects to a saved index",
		Long:  `Add the objects of DATA, with their labels, to a saved index. They take the next ids.` + updateNotes,
		Example: `  mamushi add genes.mam new.fasta
  mamushi add places.mam moved.csv --replace`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 {
				return errors.New("give the saved INDEX, and then one file of DATA or - for standard input")
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			f.data.shared = true
			return f.update(command.Context(), c, args[0], func(db *database) (string, error) { return f.add(command.Context(), c, db, args[1]) })
		},
	}
	command.Flags().SortFlags = false
	command.Flags().BoolVar(&f.replace, "replace", false, "remove the stored objects whose labels are in DATA")
	command.Flags().BoolVar(&f.rebuild, "rebuild", false, rebuildUsage)
	f.data.register(command)
	return command
}

func removeCommand(c *console) *cobra.Command {
	var f updateFlags
	command := &cobra.Command{
		Use:   "remove INDEX LABEL...",
		Short: "Remove objects from a saved index",
		Long: `Remove every object that has one of the labels. Text without labels is its own, and other
objects without labels go by id. If a label is unknown, nothing is removed. The rest keep their ids.` + updateNotes,
		Example: `  mamushi remove places.mam Atlantis "El Dorado"`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) < 2 {
				return errors.New("give the saved INDEX, and then the LABEL of each object to remove")
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			return f.update(command.Context(), c, args[0], func(db *database) (string, error) { return remove(command.Context(), db, args[1:]) })
		},
	}
	command.Flags().BoolVar(&f.rebuild, "rebuild", false, rebuildUsage)
	command.Flags().StringVar(&f.data.metric, "metric", "", "the index's own metric as a `SPEC`, where the file cannot give it in full")
	return command
}

// update holds the file from before it is read until it has been replaced.
func (f *updateFlags) update(ctx context.Context, c *console, path string, change func(*database) (summary string, err error)) error {
	ctx, unlock, err := atomicfile.Lock(ctx, path, c.noteWait)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: no such file or directory; make an index with 'mamushi build'", path)
	} else if err != nil {
		return escape.InFile(path, err)
	}
	defer unlock()
	if !isSaved(path) {
		return fmt.Errorf("%s is not a saved index; name the index first, or make one with 'mamushi build'", path)
	}
	db, err := f.data.read(ctx, c, path)
	if err != nil {
		return err
	}
	ix, before := db.saved, db.space.Len()
	if ix.Chooses() {
		ix.ChooseWith(chooseForBatches)
	}
	summary, err := change(db)
	if err != nil {
		return err
	}
	// Many small updates would never trigger a new choice of method by themselves.
	outgrown := ix.Chooses() && ix.Status().Rebuilds == 0 && bits.Len(uint(before)) < bits.Len(uint(db.space.Len()))
	if f.rebuild || outgrown {
		if err := db.space.Rebuild(ctx); err != nil {
			return err
		}
	}
	if err := db.save(ctx, c, ix, path); err != nil {
		return err
	}
	c.notef("%s: %s; it now has %s in a %s", path, summary, counted(db.space.Len(), "object", "objects"), ix)
	return nil
}

func (f *updateFlags) add(ctx context.Context, c *console, db *database, path string) (summary string, err error) {
	if isSaved(path) {
		return "", usagef("%s is a saved index; add the file that it was built from", path)
	}
	src, err := c.open(ctx, path, f.data.options)
	if err != nil {
		return "", err
	}
	defer src.Close()
	file, err := db.domain.Read(src)
	if err = cmp.Or(err, db.refuseUnused(src)); err != nil {
		return "", err
	}
	objects, labels := file.Slice(), make([]string, file.Len())
	copy(labels, file.Labels())
	for i, object := range objects {
		labels[i] = labelOr(labels[i], object)
		if f.replace && labels[i] == "" {
			return "", usagef("--replace goes by labels, and object %d of %s has none; pick their column with --label", file.Position(i), file.Name())
		}
	}
	var replaced []int
	if f.replace {
		replaced, _ = db.named(labels)
	}
	label := db.labeller()
	c.external.queries = objects
	first, err := db.space.Replace(ctx, replaced, objects)
	if err != nil {
		return "", file.Locate(err)
	}
	db.forgetLabels(replaced)
	if len(db.labels) > 0 || file.Labels() != nil {
		old := make([]string, first) // strings that were their own labels need them written down now
		for _, id := range db.space.IDs()[:db.space.Len()-len(objects)] {
			old[id] = label(id)
		}
		db.labels = slices.Concat(old, labels)
	}
	c.notef("%s: %s", file.Name(), file.Summary())
	c.warnAbout(file.Name(), file.Warnings())
	summary = fmt.Sprintf("added %d, with ids from %d", len(objects), first)
	if f.replace {
		summary += fmt.Sprintf(", in place of %d", len(replaced))
	}
	return summary, nil
}

func remove(ctx context.Context, db *database, labels []string) (summary string, err error) {
	for i, label := range labels {
		labels[i] = norm.NFC.String(label)
	}
	ids, unknown := db.named(labels)
	for _, label := range unknown {
		// An object that has no label goes by its id.
		id, err := strconv.Atoi(label)
		if _, missing := db.space.Object(id); err != nil || missing != nil || db.labeller()(id) != "" {
			return "", fmt.Errorf("%s: no object has the label %.60q, so nothing was removed; check its spelling", db.name, label)
		}
		ids = append(ids, id)
	}
	before := db.space.Len()
	if err := db.space.Delete(ctx, ids...); err != nil {
		return "", err
	}
	db.forgetLabels(ids)
	return fmt.Sprintf("removed %d", before-db.space.Len()), nil
}

// named returns every object that has one of the labels, and the labels that none has.
func (db *database) named(labels []string) (ids []int, unknown []string) {
	met := make(map[string]bool, len(labels))
	for _, label := range labels {
		met[label] = false
	}
	ids = db.labelled(func(label string) bool {
		_, wanted := met[label]
		wanted = wanted && label != ""
		if wanted {
			met[label] = true
		}
		return wanted
	})
	return ids, slices.DeleteFunc(slices.Clone(labels), func(label string) bool { return met[label] })
}

func (db *database) forgetLabels(ids []int) {
	for _, id := range ids {
		if id < len(db.labels) {
			db.labels[id] = ""
		}
	}
}
