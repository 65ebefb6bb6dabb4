package main

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/mamushi/mamushi/cluster/internal/s3test"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestInputOutputAndShardsOnS3(t *testing.T) {
	t.Parallel()
	bucket, folder := s3test.New(t), line(t)
	for part := range 4 {
		bucket.Put(fmt.Sprintf("in/#%d.csv", part), read(t, folder, fmt.Sprintf("part%d.csv", part)))
	}
	bucket.Put("in/#x.csv", "not data")
	bucket.Put("queries.csv", "49.25\n-1\n")
	// The first upload of each file is refused, in a way that the AWS SDK does not retry.
	var tried sync.Map
	bucket.Intercept(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		if _, again := tried.LoadOrStore(r.Method+r.URL.Path, true); r.Method == http.MethodPut && !again {
			_, _ = io.Copy(io.Discard, r.Body)
			w.WriteHeader(http.StatusConflict)
			return
		}
		server.ServeHTTP(w, r)
	})
	env, at := bucket.Env(s3test.Writer), func(args string) string { return strings.ReplaceAll(args, "@", bucket.URL) }
	hits, pairs := local(t, folder, "search whole.csv -q 49.25 -q -1 -k 3"), local(t, folder, "join whole.csv -k 2")
	unlabelled := strings.NewReplacer("\t49.25\t", "\t\t", "\t-1\t", "\t\t")

	succeed(t, folder, at("search @in/?[0-9]* --queries @queries.csv -k 3 --shards 3 -o @out/hits?.tsv"), env...)
	assert.Equal(t, []string{"out/hits?.tsv"}, bucket.Keys("out/"))
	assert.Equal(t, unlabelled.Replace(hits), bucket.Get("out/hits?.tsv"))

	succeed(t, folder, at("build @in/#[0-3].csv --shards 3 -o @kept"), env...)
	for job, want := range map[string]string{"search @kept -q 49.25 -q -1 -k 3": hits, "join @kept -k 2": pairs} {
		succeed(t, folder, at(job+" -o @parts[1]/"), env...)
		keys := bucket.Keys("parts[1]/")
		require.Len(t, keys, 2)
		assert.Equal(t, "parts[1]/_SUCCESS", keys[0])
		assert.Equal(t, want, bucket.Get(keys[1]))
	}

	shards := bucket.Keys("kept/shard-")
	require.Len(t, shards, 3)
	bucket.Delete(shards[1])
	assertFailure(t, "this shard is missing", start(t, folder, at("join @kept -o @parts[1]/"), env...))
}

func TestParquetOnS3IsFetchedInRanges(t *testing.T) {
	t.Parallel()
	type padded struct {
		X    float64 `parquet:"x"`
		Name string  `parquet:"name,plain"`
	}
	const groups = 16
	bucket, folder, all := s3test.New(t), t.TempDir(), make([]padded, groups*1000)
	for i := range all {
		all[i] = padded{float64(i) + 0.5, fmt.Sprint(strings.Repeat("n", 1000), i)}
	}
	file := parquetOf(t, all, 1000)
	bucket.Put("table", file)
	write(t, folder, "table", file)
	var fetched atomic.Int64
	bucket.Intercept(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		var first, last int64
		if _, err := fmt.Sscanf(r.Header.Get("Range"), "bytes=%d-%d", &first, &last); err == nil {
			fetched.Add(last - first + 1)
		}
		server.ServeHTTP(w, r)
	})
	const flags = " -q 7 -q 15000 -k 2 --index seqfile"
	succeed(t, folder, "search "+bucket.URL+"table -o hits.tsv --stats stats.json"+flags, bucket.Env(s3test.Writer)...)
	assert.Equal(t, local(t, folder, "search table"+flags), read(t, folder, "hits.tsv"))
	assert.Equal(t, groups, counter(t, folder, "read_tasks"))
	assert.Greater(t, fetched.Load(), int64(len(file)))
	assert.Less(t, fetched.Load(), int64(len(file))*groups/3, "no task fetches the whole file")
}
