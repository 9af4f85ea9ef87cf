packages:
  - packages/*
  - test
  - test/runtimes
  - bench
  - examples

# Every native tool here ships its binary in a package, so no install script needs to run.
ignoreScripts: true
