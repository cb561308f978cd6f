// A stand-in for NVIDIA's driver, with only the functions that KeOps calls.
//
// KeOps and NVIDIA's compiler run unchanged, and produce machine code for a real card. When that
// code is loaded, this driver finds the CUDA source that it came from, and compiles that for the
// CPU. The card's memory is the host's. The card allows one thread in a block, so that no thread
// ever has to wait for another.
#include <cuda.h>
#include <dlfcn.h>

#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>

namespace fs = std::filesystem;

constexpr int SHARED_BYTES = 49152;  // as in on_cpu.h

// Returns the CUDA source of this machine code. KeOps keeps the two as NAME.cu and cubin_NAME, and
// the second begins with its length.
static fs::path source_of(const void *image) {
  for (const auto &entry : fs::recursive_directory_iterator(getenv("KEOPS_CACHE_FOLDER"))) {
    const std::string name = entry.path().filename(), prefix = "cubin_";
    if (name.rfind(prefix, 0) != 0) continue;
    std::ifstream file(entry.path(), std::ios::binary);
    const std::string stored(std::istreambuf_iterator<char>(file), {});
    const auto code = std::string_view(stored).substr(sizeof(size_t));
    // This stops at the first difference, so it never reads past a shorter image.
    size_t same = 0;
    while (same < code.size() && code[same] == static_cast<const char *>(image)[same]) same++;
    if (same == code.size()) return entry.path().parent_path() / (name.substr(prefix.size()) + ".cu");
  }
  return {};
}

extern "C" {

CUresult cuModuleLoadDataEx(CUmodule *module, const void *image, unsigned, CUjit_option *, void **) {
  const std::string source = source_of(image), library = source + ".so";
  if (source.empty() || memcmp(image, "\177ELF", 4) != 0) return CUDA_ERROR_INVALID_IMAGE;
  std::ifstream file(source);
  const std::string code(std::istreambuf_iterator<char>(file), {}), marker = "__global__ void ";
  const size_t start = code.find(marker) + marker.size();
  const std::string kernel = code.substr(start, code.find('(', start) - start);
  const std::string number = code.find("__shared__ float") != std::string::npos ? "float" : "double";
  const std::string command = "g++ -O1 -w -shared -fPIC -Wl,-Bsymbolic -xc++ '" ON_CPU "' -o " + library +
                              " -DSOURCE='\"" + source + "\"' -DKERNEL=" + kernel + " -DNUMBER=" + number;
  if (!fs::exists(library) && system(command.c_str()) != 0) return CUDA_ERROR_INVALID_SOURCE;
  *module = static_cast<CUmodule>(dlopen(library.c_str(), RTLD_NOW));
  return *module ? CUDA_SUCCESS : CUDA_ERROR_INVALID_IMAGE;
}

CUresult cuModuleGetFunction(CUfunction *function, CUmodule module, const char *name) {
  *function = static_cast<CUfunction>(dlsym(module, "launch"));
  return dlsym(module, name) ? CUDA_SUCCESS : CUDA_ERROR_NOT_FOUND;
}

CUresult cuLaunchKernel(CUfunction function, unsigned blocks, unsigned, unsigned, unsigned threads, unsigned,
                        unsigned, unsigned shared_bytes, CUstream, void **arguments, void **) {
  if (blocks == 0 || threads != 1 || shared_bytes > SHARED_BYTES) return CUDA_ERROR_INVALID_VALUE;
  reinterpret_cast<void (*)(unsigned, void **)>(function)(blocks, arguments);
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetAttribute(int *value, CUdevice_attribute attribute, CUdevice) {
  switch (attribute) {
    case CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_BLOCK: *value = 1; break;
    case CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK: *value = SHARED_BYTES; break;
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR: *value = 9; break;  // an H100
    default: *value = 0;
  }
  return CUDA_SUCCESS;
}

CUresult cuMemAlloc(CUdeviceptr *address, size_t bytes) {
  *address = reinterpret_cast<CUdeviceptr>(malloc(bytes));
  return bytes ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

#define SUCCEEDS(action) { action; return CUDA_SUCCESS; }
CUresult cuMemFree(CUdeviceptr address) SUCCEEDS(free((void *)address))
CUresult cuMemcpyDtoH(void *to, CUdeviceptr from, size_t bytes) SUCCEEDS(memcpy(to, (void *)from, bytes))
CUresult cuMemcpyHtoD(CUdeviceptr to, const void *from, size_t bytes) SUCCEEDS(memcpy((void *)to, from, bytes))
CUresult cuInit(unsigned) SUCCEEDS()
CUresult cuDriverGetVersion(int *version) SUCCEEDS(*version = CUDA_VERSION)
CUresult cuDeviceGetCount(int *count) SUCCEEDS(*count = 1)
CUresult cuDeviceGet(CUdevice *device, int number) SUCCEEDS(*device = number)
CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice) SUCCEEDS(*context = nullptr)
CUresult cuDevicePrimaryCtxRelease(CUdevice) SUCCEEDS()
CUresult cuCtxGetCurrent(CUcontext *context) SUCCEEDS(*context = nullptr)
CUresult cuCtxPushCurrent(CUcontext) SUCCEEDS()
CUresult cuCtxSynchronize() SUCCEEDS()
CUresult cuModuleUnload(CUmodule) SUCCEEDS()
CUresult cuGetErrorName(CUresult, const char **name) SUCCEEDS(*name = "an error of the stand-in driver")

// NVIDIA's compiler asks for this, and does without it.
CUresult cuGetExportTable(const void **, const CUuuid *) { return CUDA_ERROR_NOT_SUPPORTED; }
}
