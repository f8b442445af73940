# Times BoolNet on a network given as truth tables, and prints what it found.
#   Rscript boolnet.R TABLES STARTS      STARTS = 0 visits every state
# TABLES has a line for each node: its inputs (from 1, most significant first), then its rows.
suppressMessages(library(BoolNet))
arguments <- commandArgs(trailingOnly = TRUE)
starts <- as.integer(arguments[2])

interactions <- lapply(strsplit(readLines(arguments[1]), " "), function(fields) {
  last <- length(fields)
  list(
    input = if (last == 1) 0L else as.integer(fields[-last]),
    func = as.integer(strsplit(fields[last], "")[[1]]),
    expression = ""
  )
})
genes <- paste0("g", seq_along(interactions))
names(interactions) <- genes
# Constant nodes are left unfixed, so that both tools visit the same states.
network <- structure(
  list(interactions = interactions, genes = genes, fixed = setNames(rep(-1L, length(genes)), genes)),
  class = "BooleanNetwork"
)

set.seed(1)
began <- Sys.time()
found <- if (starts > 0) {
  getAttractors(network, method = "random", startStates = starts, returnTable = FALSE)
} else {
  getAttractors(network, returnTable = FALSE)
}
cat(as.numeric(Sys.time() - began, units = "secs"), "\n")
for (attractor in found$attractors) {
  state <- as.integer(intToBits(attractor$involvedStates[, 1]))[seq_along(genes)]
  cat(ncol(attractor$involvedStates), format(attractor$basinSize, scientific = FALSE),
      paste(state, collapse = ""), "\n")
}
