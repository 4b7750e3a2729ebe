# Reads an analysis of a BUGS program into the code, data and inits that JAGS takes.

# From the first `data {` or `model {` to the brace that closes the model, and the text around that.
split_program <- function(text) {
  text <- gsub("#[^\n]*", "", text)
  first <- regexpr("\\b(var\\s|data\\s*\\{|model\\s*\\{)", text)
  opening <- regexpr("\\bmodel\\s*\\{", text)
  characters <- strsplit(text, "")[[1]]
  depth <- cumsum((characters == "{") - (characters == "}"))
  last <- which(depth == 0 & seq_along(depth) >= opening + attr(opening, "match.length"))[1]
  list(code = substr(text, first, last), rest = paste(substr(text, 1, first - 1), substring(text, last + 1), sep = "\n"))
}

# WinBUGS's lists, which fill an array row by row, and its rectangles of vectors. Starting values are left out.
winbugs_data <- function(text) {
  text <- sub("(?is)\n\\s*inits.*", "", text, perl = TRUE)
  by_rows <- list(structure = function(.Data, .Dim) aperm(array(.Data, rev(.Dim))))
  lists <- regmatches(text, gregexpr("list\\s*(\\((?:[^()]++|(?1))*\\))", text, perl = TRUE))[[1]]
  rectangles <- regmatches(text, gregexpr("(?s)[\\w.]+\\[\\].*?(?=\nEND)", text, perl = TRUE))[[1]]
  do.call(c, c(lapply(lists, function(x) eval(str2lang(x), by_rows)),
               lapply(rectangles, function(x) as.list(read.table(text = gsub("[]", "", x, fixed = TRUE), header = TRUE)))))
}

text_of <- function(file) paste(readLines(file, warn = FALSE), collapse = "\n")

data_in <- function(file) {
  if (endsWith(file, ".csv")) return(Filter(is.numeric, read.csv(file, comment.char = "#")))
  if (endsWith(file, ".json")) return(jsonlite::fromJSON(file))
  if (!grepl("<-", text_of(file))) return(winbugs_data(text_of(file)))
  dumped <- new.env()
  source(file, local = dumped)
  as.list(dumped)
}

jags_program <- function(file, translation) {
  analysis <- RcppTOML::parseTOML(file, escape = FALSE)
  beside <- function(path) if (startsWith(path, "/")) path else file.path(dirname(file), path)
  parts <- split_program(if (grepl("[{~]", analysis$code)) analysis$code else text_of(beside(analysis$code)))
  program <- new.env()
  program$code <- gsub("\\)\\s*I\\s*\\(", ") T(", parts$code)
  program$data <- c(winbugs_data(parts$rest), do.call(c, lapply(analysis$data$file, function(path) data_in(beside(path)))),
                    lapply(Filter(Negate(is.character), analysis$data), unlist))
  program$inits <- list()
  if (file.exists(translation)) source(translation, local = program)
  as.list(program)
}
