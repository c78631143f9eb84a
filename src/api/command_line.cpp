#include "api/command_line.hpp"

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <initializer_list>
#include <tuple>

#include "api/guard.hpp"

namespace decstep {
namespace {

// The words that follow an option.
class Words {
 public:
  Words(const char* option, char**& next, char** end) : option_(option), next_(next), end_(end) {}

  template <class Value>
  Value take() {
    if (next_ == end_ || *next_ == nullptr) throw Error(ARK_ILL_INPUT, "%.64s lacks a value", option_);
    const char* word = *next_++;
    if constexpr (std::is_pointer_v<Value>) {
      return word;
    } else {
      char* rest = nullptr;
      errno = 0;
      const auto number = parse<Value>(word, &rest);
      if (rest == word || *rest != '\0' || errno != 0 || static_cast<Value>(number) != number) reject(word);
      return static_cast<Value>(number);
    }
  }

  // The position of the next word among `names`.
  int choose(std::initializer_list<const char*> names) {
    const char* word = take<const char*>();
    int index = 0;
    for (const char* name : names) {
      if (std::strcmp(name, word) == 0) return index;
      ++index;
    }
    reject(word);
  }

 private:
  template <class Value>
  static auto parse(const char* word, char** rest) {
    if constexpr (std::is_integral_v<Value>) {
      return std::strtol(word, rest, 10);
    } else {
      return std::strtod(word, rest);
    }
  }

  [[noreturn]] void reject(const char* word) const {
    throw Error(ARK_ILL_INPUT, "\"%.64s\" is not a value for %.64s", word, option_);
  }

  const char* option_;
  char**& next_;
  char** end_;
};

// Braces take the words from left to right.
template <class... Values>
int call_with(int (*setter)(void*, Values...), void* mem, [[maybe_unused]] Words& words) {
  return std::apply(setter, std::tuple<void*, Values...>{mem, words.take<Values>()...});
}

template <auto Setter>
int set(void* mem, Words& words) {
  return call_with(Setter, mem, words);
}

int set_interpolant_type(void* mem, Words& words) {
  return DeCStepSetInterpolantType(
      mem, words.choose({"ARK_INTERP_NONE", "ARK_INTERP_HERMITE", "ARK_INTERP_LAGRANGE"}) - 1);
}

int set_accumulation(void* mem, Words& words) {
  integrator_of(mem)->settings.tolerances.accumulation = static_cast<Accumulation>(words.choose(
      {"ARK_ACCUMERROR_NONE", "ARK_ACCUMERROR_MAX", "ARK_ACCUMERROR_SUM", "ARK_ACCUMERROR_AVG"}));
  return DeCStepResetAccumulatedError(mem);
}

struct Option {
  const char* name;
  int (*apply)(void* mem, Words& words);
};

constexpr Option kOptions[] = {
    {"accumulated_error_type", set_accumulation},
    {"adaptivity_adjustment", set<DeCStepSetAdaptivityAdjustment>},
    {"autonomous", set<DeCStepSetAutonomous>},
    {"cfl_fraction", set<DeCStepSetCFLFraction>},
    {"clear_stop_time", set<DeCStepClearStopTime>},
    {"deduce_implicit_rhs", set<DeCStepSetDeduceImplicitRhs>},
    {"delta_gamma_max", set<DeCStepSetDeltaGammaMax>},
    {"eps_lin", set<DeCStepSetEpsLin>},
    {"error_bias", set<DeCStepSetErrorBias>},
    {"explicit", set<DeCStepSetExplicit>},
    {"fixed_step", set<DeCStepSetFixedStep>},
    {"fixed_step_bounds", set<DeCStepSetFixedStepBounds>},
    {"imex", set<DeCStepSetImEx>},
    {"implicit", set<DeCStepSetImplicit>},
    {"init_step", set<DeCStepSetInitStep>},
    {"interpolant_degree", set<DeCStepSetInterpolantDegree>},
    {"interpolant_type", set_interpolant_type},
    {"interpolate_stop_time", set<DeCStepSetInterpolateStopTime>},
    {"jac_eval_frequency", set<DeCStepSetJacEvalFrequency>},
    {"linear", set<DeCStepSetLinear>},
    {"linear_solution_scaling", set<DeCStepSetLinearSolutionScaling>},
    {"ls_norm_factor", set<DeCStepSetLSNormFactor>},
    {"lsetup_frequency", set<DeCStepSetLSetupFrequency>},
    {"mass_eps_lin", set<DeCStepSetMassEpsLin>},
    {"mass_ls_norm_factor", set<DeCStepSetMassLSNormFactor>},
    {"max_cfail_growth", set<DeCStepSetMaxCFailGrowth>},
    {"max_conv_fails", set<DeCStepSetMaxConvFails>},
    {"max_efail_growth", set<DeCStepSetMaxEFailGrowth>},
    {"max_err_test_fails", set<DeCStepSetMaxErrTestFails>},
    {"max_first_growth", set<DeCStepSetMaxFirstGrowth>},
    {"max_growth", set<DeCStepSetMaxGrowth>},
    {"max_hnil_warns", set<DeCStepSetMaxHnilWarns>},
    {"max_nodes", set<DeCStepSetMaxNodes>},
    {"max_nonlin_iters", set<DeCStepSetMaxNonlinIters>},
    {"max_num_constr_fails", set<DeCStepSetMaxNumConstrFails>},
    {"max_num_steps", set<DeCStepSetMaxNumSteps>},
    {"max_step", set<DeCStepSetMaxStep>},
    {"min_reduction", set<DeCStepSetMinReduction>},
    {"min_step", set<DeCStepSetMinStep>},
    {"no_inactive_root_warn", set<DeCStepSetNoInactiveRootWarn>},
    {"nodes_name", set<DeCStepSetNodesName>},
    {"nonlin_conv_coef", set<DeCStepSetNonlinConvCoef>},
    {"nonlin_crdown", set<DeCStepSetNonlinCRDown>},
    {"nonlin_rdiv", set<DeCStepSetNonlinRDiv>},
    {"nonlinear", set<DeCStepSetNonlinear>},
    {"num_threads", set<DeCStepSetNumThreads>},
    {"predictor_method", set<DeCStepSetPredictorMethod>},
    {"reset_accumulated_error", set<DeCStepResetAccumulatedError>},
    {"safety_factor", set<DeCStepSetSafetyFactor>},
    {"scalar_tolerances", set<DeCStepSStolerances>},
    {"scheme_name", set<DeCStepSetSchemeName>},
    {"small_num_efails", set<DeCStepSetSmallNumEFails>},
    {"step_direction", set<DeCStepSetStepDirection>},
    {"stop_time", set<DeCStepSetStopTime>},
    {"sweep_tolerance", set<DeCStepSetSweepTolerance>},
    {"table_names", set<DeCStepSetTableName>},
    {"use_compensated_sums", set<DeCStepSetUseCompensatedSums>},
    {"warnings", set<DeCStepSetWarnings>},
};

const Option* option_named(const char* name) {
  for (const Option& option : kOptions) {
    if (std::strcmp(option.name, name) == 0) return &option;
  }
  return nullptr;
}

// What follows "prefix." in `word`, or null.
const char* after_prefix(const char* word, const char* prefix) {
  const std::size_t length = std::strlen(prefix);
  const bool matches = word != nullptr && std::strncmp(word, prefix, length) == 0 && word[length] == '.';
  return matches ? word + length + 1 : nullptr;
}

}  // namespace

int apply_command_line(void* mem, const char* prefix, const char* file_name, int argc, char** argv,
                       int (*set_order)(void* mem, int order)) noexcept {
  return guard(mem, "DeCStepSetOptions", [&](Integrator& it) {
    require(file_name == nullptr || *file_name == '\0', "options cannot be read from a file; pass NULL");
    if (argc <= 0 || argv == nullptr) return ARK_SUCCESS;
    if (prefix == nullptr || *prefix == '\0') prefix = "arkode";
    bool write_parameters = false;
    for (char** next = argv + 1; next != argv + argc;) {
      const char* word = *next++;
      const char* name = after_prefix(word, prefix);
      if (name == nullptr) continue;
      Words words(word, next, argv + argc);
      int flag = ARK_SUCCESS;
      if (const Option* option = option_named(name)) {
        flag = option->apply(mem, words);
      } else if (std::strcmp(name, "order") == 0) {
        flag = set_order(mem, words.take<int>());
      } else if (std::strcmp(name, "write_parameters") == 0) {
        write_parameters = true;
      } else {
        it.reporter.warn("%.64s is not an option, and is skipped", word);
      }
      if (flag < 0) return flag;
    }
    return write_parameters ? DeCStepWriteParameters(mem, stdout) : ARK_SUCCESS;
  });
}

}  // namespace decstep

int DeCStepSetOptions(void* mem, const char* arkid, const char* file_name, int argc, char* argv[]) {
  return decstep::apply_command_line(mem, arkid, file_name, argc, argv, DeCStepSetOrder);
}
