#include "vectors/hidden_vector.hpp"

#include <nvector/nvector_serial.h>

#include <cstdio>
#include <cstdlib>
#include <limits>
#include <vector>

namespace decstep::test {
namespace {

struct Content {
  N_Vector device;
  Traffic* traffic;
};

Content& content(N_Vector vector) { return *static_cast<Content*>(vector->content); }

N_Vector inside(N_Vector vector) { return content(vector).device; }
double inside(double number) { return number; }

std::vector<N_Vector> inside(N_Vector* vectors, int count) {
  std::vector<N_Vector> all(count);
  for (int k = 0; k < count; ++k) all[k] = inside(vectors[k]);
  return all;
}

Traffic* traffic_of(N_Vector vector) { return content(vector).traffic; }
template <class... Rest>
Traffic* traffic_of(N_Vector vector, Rest... /*rest*/) {
  return traffic_of(vector);
}
template <class... Rest>
Traffic* traffic_of(double /*number*/, Rest... rest) {
  return traffic_of(rest...);
}

// The serial vector's operation on the hidden data, counted.
template <auto Operation, std::atomic<long> Traffic::*Counter = &Traffic::operations>
constexpr auto kCounted = [](auto... arguments) {
  ++(traffic_of(arguments...)->*Counter);
  return Operation(inside(arguments)...);
};

N_Vector wrap(N_Vector device, Traffic* traffic) {
  N_Vector vector = N_VNewEmpty(device->sunctx);
  vector->content = new Content{device, traffic};
  return vector;
}

N_Vector clone(N_Vector model) {
  ++traffic_of(model)->clones;
  N_Vector vector = wrap(N_VClone(inside(model)), traffic_of(model));
  N_VCopyOps(model, vector);
  // Fresh device memory holds anything.
  N_VConst(std::numeric_limits<double>::quiet_NaN(), inside(vector));
  return vector;
}

void destroy(N_Vector vector) {
  N_VDestroy(inside(vector));
  delete &content(vector);
  N_VFreeEmpty(vector);
}

double* refuse_host_access(N_Vector /*vector*/) {
  std::fputs("The host asked for the data of a device vector.\n", stderr);
  std::abort();
}

void add_fused_operations(N_Vector vector) {
  vector->ops->nvlinearcombination = [](int count, double* weights, N_Vector* terms, N_Vector sum) {
    ++traffic_of(sum)->operations;
    return N_VLinearCombination_Serial(count, weights, inside(terms, count).data(), inside(sum));
  };
  vector->ops->nvwrmsnormvectorarray = [](int count, N_Vector* vectors, N_Vector* weights, double* norms) {
    ++traffic_of(vectors[0])->norms;
    return N_VWrmsNormVectorArray_Serial(count, inside(vectors, count).data(), inside(weights, count).data(),
                                         norms);
  };
}

}  // namespace

N_Vector new_hidden_vector(sunindextype length, bool fused, Traffic& traffic, SUNContext context) {
  N_Vector vector = wrap(N_VNew_Serial(length, context), &traffic);
  auto& ops = *vector->ops;
  ops.nvgetvectorid = [](N_Vector) { return SUNDIALS_NVEC_CUDA; };
  ops.nvclone = clone;
  ops.nvdestroy = destroy;
  ops.nvgetlength = [](N_Vector x) { return N_VGetLength(inside(x)); };
  ops.nvgetarraypointer = refuse_host_access;
  ops.nvgetdevicearraypointer = [](N_Vector x) { return N_VGetArrayPointer(inside(x)); };

  ops.nvlinearsum = kCounted<N_VLinearSum_Serial>;
  ops.nvconst = kCounted<N_VConst_Serial>;
  ops.nvprod = kCounted<N_VProd_Serial>;
  ops.nvdiv = kCounted<N_VDiv_Serial>;
  ops.nvscale = kCounted<N_VScale_Serial>;
  ops.nvabs = kCounted<N_VAbs_Serial>;
  ops.nvinv = kCounted<N_VInv_Serial>;
  ops.nvaddconst = kCounted<N_VAddConst_Serial>;
  ops.nvcompare = kCounted<N_VCompare_Serial>;
  ops.nvwrmsnorm = kCounted<N_VWrmsNorm_Serial, &Traffic::norms>;
  ops.nvmaxnorm = kCounted<N_VMaxNorm_Serial, &Traffic::norms>;
  ops.nvl1norm = kCounted<N_VL1Norm_Serial, &Traffic::norms>;
  ops.nvdotprod = kCounted<N_VDotProd_Serial, &Traffic::products>;
  ops.nvmin = kCounted<N_VMin_Serial, &Traffic::tests>;
  ops.nvinvtest = kCounted<N_VInvTest_Serial, &Traffic::tests>;
  ops.nvconstrmask = kCounted<N_VConstrMask_Serial, &Traffic::tests>;
  ops.nvminquotient = kCounted<N_VMinQuotient_Serial, &Traffic::tests>;
  if (fused) add_fused_operations(vector);

  ops.nvbufsize = [](N_Vector x, sunindextype* bytes) { return N_VBufSize(inside(x), bytes); };
  ops.nvbufpack = [](N_Vector x, void* buffer) {
    ++traffic_of(x)->downloads;
    return traffic_of(x)->broken_link ? -1 : N_VBufPack(inside(x), buffer);
  };
  ops.nvbufunpack = [](N_Vector x, void* buffer) {
    ++traffic_of(x)->uploads;
    return traffic_of(x)->broken_link ? -1 : N_VBufUnpack(inside(x), buffer);
  };
  return vector;
}

}  // namespace decstep::test
