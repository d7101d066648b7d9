// Passing numpy arrays in and out, with their shapes checked.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <vector>

namespace pchekov {

namespace py = pybind11;

template <class T>
using Input = py::array_t<T, py::array::c_style | py::array::forcecast>;
using Doubles = Input<double>;

constexpr py::ssize_t kAny = -1;

// The data of an array, which must have the given shape.
template <class T>
const T* shaped(const Input<T>& array, std::initializer_list<py::ssize_t> shape) {
  bool fits = array.ndim() == static_cast<py::ssize_t>(shape.size());
  py::ssize_t axis = 0;
  for (py::ssize_t size : shape)
    fits = fits && (size == kAny || size == array.shape(axis)) && ++axis;
  if (!fits) throw py::value_error("an array has the wrong shape");
  return array.data();
}

template <class T>
std::vector<T> copied(const Input<T>& array, std::initializer_list<py::ssize_t> shape) {
  const T* data = shaped(array, shape);
  return {data, data + array.size()};
}

template <class T>
py::array_t<T> to_array(const std::vector<T>& values) {
  return py::array_t<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

template <class T>
py::array_t<T> to_rows(const std::vector<T>& values, py::ssize_t width) {
  return py::array_t<T>({static_cast<py::ssize_t>(values.size()) / width, width}, values.data());
}

// Runs a function without the GIL.
template <class Work>
auto unlocked(Work work) {
  const py::gil_scoped_release release;
  return work();
}

void bind_geometry(py::module_& module);
void bind_queries(py::module_& module);
void bind_tasks(py::module_& module);
void bind_numerics(py::module_& module);

}  // namespace pchekov
