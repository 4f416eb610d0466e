format: jb-book
root: chapters/introduction
parts:
  - caption: The day-ahead auction
    numbered: 2
    chapters:
      - file: chapters/pool-auction
      - file: chapters/commitment
      - file: chapters/cascades
      - file: chapters/head
      - file: chapters/cases-a-to-d
  - caption: Networks and longer horizons
    numbered: 2
    chapters:
      - file: chapters/network
      - file: chapters/coordination
  - caption: Detailed dispatch
    numbered: 2
    chapters:
      - file: chapters/production-cuts
      - file: chapters/trajectories
      - file: chapters/security
  - caption: Market power
    numbered: 2
    chapters:
      - file: chapters/bilevel
      - file: chapters/two-rivers
      - file: chapters/voltage
  - caption: In practice
    numbered: 2
    chapters:
      - file: chapters/your-system
  - caption: Evidence
    chapters:
      - file: chapters/ledger
      - file: chapters/equations
      - file: chapters/notation
      - file: chapters/bibliography
  - caption: Reference
    chapters:
      - file: docs/case-format
      - file: docs/other-formats
      - file: docs/command-line
      - file: docs/api
      - file: docs/architecture
      - file: docs/writing-chapters
      - file: docs/benchmarks
