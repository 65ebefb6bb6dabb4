package cli

import (
	"errors"
	"fmt"

	"github.com/mamushi/mamushi/cli/shell"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/spec"
	"github.com/spf13/cobra"
)

// oneData is the Args of a command that takes DATA.
func oneData(_ *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return errors.New("name the DATA file")
	case len(args) > 1:
		return fmt.Errorf("there is one DATA file, and %q is a second", args[1])
	}
	return nil
}

// Short names for the kinds of flag that every command has.
var (
	countFlag  = shell.CountFlag
	choiceFlag = shell.ChoiceFlag
)

func completeSpecs(command *cobra.Command, flag string, entries []spec.Entry) {
	shell.CompleteEach(command, flag, entries, func(e spec.Entry) (string, string) { return e.Name, e.Summary })
}

// searchLimitFlags say what each query asks for.
type searchLimitFlags struct {
	k, budget int
	radius    *float64
}

func (f *searchLimitFlags) register(command *cobra.Command) {
	shell.AskFlags(command, &f.k, &f.radius)
}

func (f *searchLimitFlags) registerBudget(command *cobra.Command) {
	countFlag(command, &f.budget, "budget", "", "stop each query after N distances, so that its answer may not be exact")
}

func (f *searchLimitFlags) query() mam.Query {
	q := mam.Query{K: shell.K(f.k, f.radius), Radius: f.radius}
	q.Budget = f.budget
	return q
}

// runFlags say how to do the work. None of them changes an exact answer.
type runFlags struct {
	threads int
	seed    uint64
	order   string
}

func (f *runFlags) register(command *cobra.Command) {
	shell.RunFlags(command, &f.threads, &f.seed)
}

func (f *runFlags) registerOrder(command *cobra.Command, byDefault string) {
	shell.OrderFlag(command, &f.order, byDefault)
}

func (f *runFlags) batchOrder() mam.Order {
	return shell.Order(f.order, mam.GivenOrder, mam.NearestOrder)
}
