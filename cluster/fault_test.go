package cluster

import (
	"fmt"
	"testing"

	"github.com/mamushi/mamushi/cli/shell"
	"github.com/mamushi/mamushi/internal/option"
	"github.com/stretchr/testify/assert"
)

func TestAWorkersErrorKeepsItsOptions(t *testing.T) {
	t.Parallel()
	err := option.Errorf("%s: set %s", "Options.Label\n"+faultEnd, option.Label)
	markFault(&err)
	cause := Cause(fmt.Errorf("stage failed: %s\nmore", err.Error()))
	assert.EqualError(t, cause, `Options.Label\n</mamushi>: set Options.Label`)
	assert.Equal(t, `Options.Label\n</mamushi>: set --label`, shell.Message(cause))
}
