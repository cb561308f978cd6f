// Makes a CUDA kernel from KeOps a function for the CPU, which runs its blocks one after another.
// The driver defines SOURCE, the kernel's name KERNEL, and NUMBER, the type that it computes with.
#include <math.h>

#include <utility>

#define __global__
#define __shared__
#define __syncthreads()
static struct { unsigned x; } threadIdx{0}, blockDim{1}, blockIdx;
extern "C" { NUMBER yj[49152 / sizeof(NUMBER)]; }  // KeOps' name for a block's shared memory

#include SOURCE

template <class... Types, std::size_t... k>
static void call(void (*kernel)(Types...), void **arguments, std::index_sequence<k...>) {
  kernel(*static_cast<Types *>(arguments[k])...);
}

template <class... Types>
static void call(void (*kernel)(Types...), void **arguments) {
  call(kernel, arguments, std::index_sequence_for<Types...>{});
}

extern "C" void launch(unsigned blocks, void **arguments) {
  for (blockIdx.x = 0; blockIdx.x < blocks; blockIdx.x++) call(KERNEL, arguments);
}
