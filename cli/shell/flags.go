package shell

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// AskFlags adds -k and --radius.
func AskFlags(command *cobra.Command, k *int, radius **float64) {
	CountFlag(command, k, "neighbours", "k", "the N nearest objects (default 10, unless --radius is given)")
	RadiusFlag(command, radius, "only objects at most `R` away")
	SpellNeighbours(command)
}

// RadiusFlag adds --radius.
func RadiusFlag(command *cobra.Command, radius **float64, usage string) {
	command.Flags().Func("radius", usage, func(text string) error {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil || !(value >= 0) {
			return errors.New("it must be a number, 0 or more")
		}
		*radius = &value
		return nil
	})
}

// SpellNeighbours lets --k and --neighbors stand for --neighbours.
func SpellNeighbours(command *cobra.Command) {
	command.Flags().SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		if name == "k" || name == "neighbors" {
			return "neighbours"
		}
		return pflag.NormalizedName(name)
	})
}

// K returns how many neighbours the values of -k and --radius ask for, or 0 for all within the radius.
func K(k int, radius *float64) int {
	if k == 0 && radius == nil {
		return 10
	}
	return k
}

// QueryFlags adds --queries, -q, --query-format and --limit.
func QueryFlags(command *cobra.Command, path *string, pathUsage string, typed *[]string, format *string, formats []string, limit *int) {
	flags := command.Flags()
	flags.StringVar(path, "queries", "", pathUsage)
	flags.StringArrayVarP(typed, "query", "q", nil, "an `OBJECT` to search for: a string, or numbers with commas between (repeatable)")
	flags.StringVar(format, "query-format", "", "the `FORMAT` of the queries, where --input-format is not theirs")
	complete(command, "query-format", formats)
	CountFlag(command, limit, "limit", "", "take only the first N queries")
}

// RunFlags adds --threads and --seed.
func RunFlags(command *cobra.Command, threads *int, seed *uint64) {
	CountFlag(command, threads, "threads", "", "work on at most N threads (default all cores)")
	command.Flags().Uint64Var(seed, "seed", 1, "start the random numbers from `N`")
}

// OrderFlag adds --order, whose value [Order] reads.
func OrderFlag(command *cobra.Command, order *string, byDefault string) {
	ChoiceFlag(command, order, "order", "run queries as given, or each near the one before, which helps a cache (default "+byDefault+")",
		"given", "nearest")
}

// Order returns given or nearest, as a value of --order says, or the zero O without the flag.
func Order[O any](name string, given, nearest O) O {
	return map[string]O{"given": given, "nearest": nearest}[name]
}
