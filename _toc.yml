format: jb-book
root: book/index
parts:
  - caption: Five papers
    chapters:
      - file: book/muth
      - file: book/tn
      - file: book/altexp
      - file: book/obul
        title: "OBu-L: the odd Burr Lindley distribution"
      - file: book/kwete
        title: "Kw-ETE: the Kumaraswamy Erlang-truncated exponential"
  - caption: Across the papers
    chapters:
      - file: book/rematch
      - file: book/atlas
      - file: book/errata
      - file: book/methods
      - file: book/data
      - file: book/references
  - caption: Try it yourself
    chapters:
      - file: book/tutorials/your-data
      - file: book/tutorials/life-test
      - file: book/tutorials/two-arm-trial
      - file: book/tutorials/your-distribution
      - file: book/tutorials/your-paper
  - caption: Manual
    chapters:
      - file: book/manual/families
      - file: book/manual/formulas
      - file: book/manual/fitting
      - file: book/manual/regression
      - file: book/manual/intervals
      - file: book/manual/tests-of-fit
      - file: book/manual/kaplan-meier
      - file: book/manual/estimators
      - file: book/manual/simulation
      - file: book/manual/exports
      - file: book/manual/command-line
      - file: book/manual/data-files
      - file: book/manual/check-format
      - file: book/manual/api
      - file: book/manual/speed
      - file: book/manual/architecture
      - file: book/manual/add-a-chapter
      - file: book/manual/publishing
