// The command's policy for its heap. The library leaves that to the program that uses it.
#pragma once

namespace relmc::cli {

/// The first use of a page can cost more than the work done on it, and warm-up makes and frees many large matrices.
/// So this keeps freed memory for the next use, and asks for huge pages for the start of the heap.
void prepare_heap();

}  // namespace relmc::cli
