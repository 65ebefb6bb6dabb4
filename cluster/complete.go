package cluster

import (
	"context"
	"errors"
	"time"
)

// When a bundle fails, Prism goes on for a moment as if it had emitted nothing. So no step
// trusts its input to be whole: dataStatsFn counts the tasks, the layout and each shard count
// the bytes, a ledger counts the requests, and the writer counts the answers.

// failureDelay lets the failure that caused a gap reach the runner first, and be the one reported.
const failureDelay = 5 * time.Second

var errIncomplete = errors.New("a step of the job lacks some of its input; see the runner's log for an earlier failure")

func incomplete(ctx context.Context) error {
	select {
	case <-ctx.Done():
	case <-time.After(failureDelay):
	}
	return errIncomplete
}

// only returns the one element of a side input.
func only[T any](ctx context.Context, input []T) (element T, err error) {
	if len(input) != 1 {
		return element, incomplete(ctx)
	}
	return input[0], nil
}

// The ledger opens with the number of queries. Each step that takes requests then enters
// how many it passed on, less how many it took, so the sum is zero only if none was lost.

func openJoinLedger(c dataStats) int { return c.Sizes.Count }

// release passes on an answer if the ledger balances.
func release(ctx context.Context, _ int, a Answer, balance []int) (Answer, error) {
	if len(balance) != 1 || balance[0] != 0 {
		return Answer{}, incomplete(ctx)
	}
	return a, nil
}
